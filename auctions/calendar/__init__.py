"""Recurring products, and the auctions that are created from them."""
