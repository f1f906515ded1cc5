"""Market messages: what the platform announces to everybody."""
