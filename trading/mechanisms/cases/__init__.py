"""The trading mechanisms as cases for `tieline clear`."""
