"""The pages of the secondary market, and what congestion management shares with them."""
