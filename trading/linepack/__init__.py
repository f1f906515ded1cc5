"""Linepack flexibility: an operator covers a part of its users' daily imbalances (RBP Art. 28)."""
