"""Entering, amending and withdrawing orders, each under its book's lock."""
