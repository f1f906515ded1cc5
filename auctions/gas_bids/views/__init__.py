"""Gas bids and results on pages."""
