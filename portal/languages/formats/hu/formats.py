# A bare {{ value }} may be a coordinate, an attribute or part of an address, so it keeps its point.
# Figures for people go through portal.formats.
DECIMAL_SEPARATOR = "."
