"""Issued documents and uploads, kept in the database."""
