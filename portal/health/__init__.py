"""Whether the portal is well: heartbeats, readiness, metrics, and the operations page."""
