"""Auction mechanisms: pure functions from a case to a result.

Nothing here uses Django, a clock, floats or randomness, so a stored case always clears alike.
"""
