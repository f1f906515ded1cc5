"""Capacity that network users hand back for the operators to sell again (RBP Art. 16)."""
