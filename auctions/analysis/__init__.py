"""What-if replays and price history."""
