"""Versioned rules and operators' terms, and who accepted which."""
