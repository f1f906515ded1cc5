"""Comfort bids: standing gas bids that are placed at each opening."""
