"""Booking gas capacity first come, first served (RBP Art. 26)."""
