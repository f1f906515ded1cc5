"""What anybody may ask: how to take part, how auctions clear, whom to call, and when."""
