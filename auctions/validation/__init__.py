"""Which network users an operator admits on its network, and their balancing groups."""
