"""Disputed invoices, and the deadlines for correcting them."""
