"""Default bids, and the shadow auctions that run on them."""
