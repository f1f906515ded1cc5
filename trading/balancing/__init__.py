"""Balancing energy offers, their merit order and their selection."""
