"""The pages of gas auctions, up to their results."""
