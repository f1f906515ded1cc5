"""Handlers that turn a document into calls of the operations that the pages use."""
