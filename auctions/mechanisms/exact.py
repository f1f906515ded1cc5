"""Money arithmetic that no caller's decimal context can round."""

from decimal import MAX_PREC, Context, Decimal
from fractions import Fraction

# For sums and products only: a quotient that does not end would use all this precision.
EXACT = Context(prec=MAX_PREC)


def from_cents(cents: int) -> Decimal:
    """The amount in currency units, with two decimals."""
    return Decimal(cents).scaleb(-2, EXACT)


def round_half_up(amount: Fraction | Decimal) -> Decimal:
    """Round to a cent; half a cent goes away from zero."""
    numerator, denominator = amount.as_integer_ratio()
    cents = (200 * abs(numerator) + denominator) // (2 * denominator)
    return from_cents(-cents if numerator < 0 else cents)
