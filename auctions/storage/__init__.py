"""Storage and LNG terminal capacity, sold in ordinary gas auctions (RBP Art. 3.14, 27)."""
