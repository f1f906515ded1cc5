"""The files that pass between the platform and its bank."""
