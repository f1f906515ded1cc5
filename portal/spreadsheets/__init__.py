"""The one reader and writer of spreadsheets."""
