"""Splitting whole units in proportion."""

from collections.abc import Sequence


def rounded_down(units: int, weights: Sequence[int]) -> list[int]:
    """Each weight's share, rounded down. What rounding leaves goes to nobody."""
    total = sum(weights)
    return [units * weight // total if total else 0 for weight in weights]


def in_full(units: int, weights: Sequence[int]) -> list[int]:
    """Shares that add up to `units`, which is at most the weights' sum.

    What rounding leaves goes, one unit each, to the first whose share is below their weight.
    """
    shares = rounded_down(units, weights)
    short = [index for index, share in enumerate(shares) if share < weights[index]]
    for index in short[: units - sum(shares)]:
        shares[index] += 1
    return shares
