"""Benchmarks: each measures Tieline beside a baseline in the same run."""
