"""The keys that sign receipts, commitments, ledger entries and audit seals."""
