"""Route products: one auction for capacity at several points (RBP Art. 23)."""
