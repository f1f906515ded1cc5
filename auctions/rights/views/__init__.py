"""Pages: the holder's portfolio and nominations, and the operator's."""
