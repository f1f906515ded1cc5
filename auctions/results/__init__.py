"""Closing an auction, and publishing and explaining its results."""
