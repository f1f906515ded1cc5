"""The auction, its specification and its gates."""
