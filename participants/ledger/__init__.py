"""The one money ledger: double entries that are never changed."""
