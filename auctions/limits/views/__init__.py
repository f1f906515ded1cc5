"""Pages: `financial` for limits and their locks, `settings` for all else that operators set."""
