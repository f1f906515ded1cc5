"""Shadow auctions: a fallback that clears default bids, and counts only once confirmed."""
