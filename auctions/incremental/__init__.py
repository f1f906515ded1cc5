"""Incremental capacity and open seasons: offer levels over gas years (RBP Art. 3.3, 21)."""
