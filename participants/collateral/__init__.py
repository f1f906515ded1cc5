"""Collateral, tax, and the credit limit that follows from them."""
