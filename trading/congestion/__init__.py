"""Congestion management: surrender and buy-back of gas capacity."""
