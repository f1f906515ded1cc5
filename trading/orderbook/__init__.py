"""Continuous trading of daily products."""
