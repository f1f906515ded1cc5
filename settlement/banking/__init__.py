"""Bank statements and payment orders."""
