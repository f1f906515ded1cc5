"""Disputed invoices (CH-IT Art. 45), and the correction of wrong ones (Art. 44.9)."""
