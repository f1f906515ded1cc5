"""Messages to an organisation, on a page and by mail."""
