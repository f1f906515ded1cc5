"""The European register of market participants, as imported, and mismatches against it."""
