"""The European Central Bank's reference exchange rates."""
