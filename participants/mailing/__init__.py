"""Who gets an organisation's notices by mail."""
