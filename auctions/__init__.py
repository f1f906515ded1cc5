"""Primary auctions: mechanisms, the network, the lifecycle, bids and results."""
