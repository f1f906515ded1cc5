"""The industry's formats and data services."""
