"""Offered capacity: typed, uploaded or computed, and published in versions (CH-IT Art. 27)."""
