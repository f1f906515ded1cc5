"""Gates at which the portal was down: noticing them, and what the platform decides."""
