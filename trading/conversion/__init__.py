"""Requests to convert or upgrade gas capacity (RBP Art. 24 and 25)."""
