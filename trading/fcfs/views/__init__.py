"""The pages of first come, first served."""
