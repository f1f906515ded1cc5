"""The order book's API routes."""
