"""Participation agreements: one for each member and market."""
