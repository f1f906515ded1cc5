"""Where capacity is sold, and who may sell it there."""
