"""Incidents, suspension and termination."""
