"""Trading mechanisms: order matching and balancing offers, with no Django, clock or randomness.

Prices are whole cents. Bad input raises `portal.errors.Invalid`.
"""
