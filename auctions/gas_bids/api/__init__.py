"""Gas bids and results by API."""
