"""Gas capacity contracts, their confirmations and their archive."""
