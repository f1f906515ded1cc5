"""Public auction data in the shape of JAO's API."""
