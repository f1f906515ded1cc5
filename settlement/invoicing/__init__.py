"""The monthly run, and the invoices that it issues."""
