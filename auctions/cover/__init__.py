"""Which coming auctions a participant's guarantees will not secure."""
