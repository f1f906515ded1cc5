"""Each system operator's share of the congestion income."""
