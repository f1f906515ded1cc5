"""The signed Auction Result Confirmation that each bidder gets."""
