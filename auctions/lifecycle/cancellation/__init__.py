"""Cancelling auctions: the announcement, the pages and the API."""
