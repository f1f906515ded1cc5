"""Markets: the settings in which one rulebook differs from another."""
