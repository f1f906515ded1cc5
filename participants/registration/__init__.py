"""Applications to join, and the platform's decisions on them."""
