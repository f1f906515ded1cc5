"""The documents that the platform writes."""
