"""The holdings ledger, rights documents and nominations."""
