"""Proof that a bid was registered and counted: signed receipts, and commitments at closure."""
