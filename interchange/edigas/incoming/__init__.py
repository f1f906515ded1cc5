"""A reader for each kind of document. Each calls the operation that the page calls."""
