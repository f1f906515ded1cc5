"""Bidding in gas auctions: rounds, the auction room, closing and results."""
