"""Money arithmetic that no caller's decimal context can round."""

from decimal import MAX_PREC, Context, Decimal
from fractions import Fraction

# For sums and products only: a quotient that does not end would use all this precision.
EXACT = Context(prec=MAX_PREC)


def from_cents(cents: int) -> Decimal:
    """The amount in currency units, with two decimals."""
    return Decimal(cents).scaleb(-2, EXACT)


def round_half_up(amount: Fraction | Decimal, places: int = 2) -> Decimal:
    """Round to a cent, or to other decimal places; a half goes away from zero."""
    numerator, denominator = amount.as_integer_ratio()
    units = (2 * 10**places * abs(numerator) + denominator) // (2 * denominator)
    return Decimal(-units if numerator < 0 else units).scaleb(-places, EXACT)


def plain(number: Decimal) -> str:
    """The number with no exponent and no zeros after its last decimal."""
    return format(number.normalize(EXACT), "f") if number else "0"
