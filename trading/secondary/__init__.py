"""The secondary market for gas capacity: bilateral and anonymous transfers."""
