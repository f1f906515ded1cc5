"""Documents that the platform writes. The same state always gives the same bytes."""
