"""Bank guarantees."""
