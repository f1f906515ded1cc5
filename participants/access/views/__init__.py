"""Pages: a person's own, an organisation's users, and the platform's view of people."""
