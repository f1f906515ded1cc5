"""Gas network points, their operators, and favourites."""
