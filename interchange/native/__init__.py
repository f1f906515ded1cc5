"""Tieline's own documents, for what no standard has one."""
