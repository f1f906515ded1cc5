"""The order book's pages."""
