"""The REMIT data service: a member's own transactions, in the formats for reporting them."""
