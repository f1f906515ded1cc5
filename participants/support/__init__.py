"""Members' support tickets."""
