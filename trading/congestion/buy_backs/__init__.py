"""Auctions in which an operator buys firm capacity back (RBP Art. 17)."""
