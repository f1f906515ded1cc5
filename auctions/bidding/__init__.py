"""Sealed bids: checking, registering and receipts."""
