"""Gas auctions: their calendar, the operators' offers, bundling and the lifecycle."""
