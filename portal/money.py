"""Exact amounts. Prices are kept in cents, and amounts as `Decimal`."""

from collections.abc import Sequence
from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction
from itertools import accumulate, pairwise

from django.utils.translation import gettext as _

from portal.errors import Invalid

CENT = Decimal("0.01")
ZERO = Decimal("0.00")
MAX_AMOUNT = Decimal("999999999999.99")


def rounded(amount: Decimal | Fraction) -> Decimal:
    """To the cent, half away from zero."""
    if isinstance(amount, Fraction):
        cents = int(abs(amount) * 100 + Fraction(1, 2))
        return from_cents(cents if amount >= 0 else -cents)
    return amount.quantize(CENT, ROUND_HALF_UP)


def from_cents(cents: int) -> Decimal:
    return Decimal(cents).scaleb(-2)


def instalments(parts: Sequence[Fraction]) -> list[Decimal]:
    """Round exact parts so that they add up to their rounded sum."""
    running = [rounded(total) for total in accumulate(parts, initial=Fraction(0))]
    return [after - before for before, after in pairwise(running)]


def require_amount(amount: Decimal, *, field: str = "amount") -> None:
    """Refuse anything but a positive sum of whole cents."""
    if not amount.is_finite() or not ZERO < amount <= MAX_AMOUNT:
        raise Invalid.at(field, _("Enter an amount above zero and below one trillion."))
    if amount != rounded(amount):
        raise Invalid.at(field, _("An amount has at most two decimals."))
