"""The floor: a bare DRF view that inserts one row."""
