"""Competing auctions: several auctions that share one capacity (RBP Art. 18)."""
