"""What a statement says, in whichever format it came."""

import re
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from portal.errors import Invalid
from portal.money import MAX_AMOUNT, rounded

MAX_LINES = 5000
MAX_STATEMENTS = 400
MAX_TEXT = 4000
_PLACEHOLDERS = {"NONREF", "NOTPROVIDED"}


@dataclass(frozen=True)
class Balance:
    amount: Decimal
    currency: str
    day: date


@dataclass(frozen=True)
class Transfer:
    amount: Decimal  # above zero if it came in
    is_reversal: bool = False
    bank_reference: str = ""
    end_to_end: str = ""
    name: str = ""  # of the other party
    iban: str = ""
    text: str = ""


@dataclass(frozen=True)
class Movement:
    """One booking on the account. A batch has several transfers, which add up to it."""

    value_date: date
    currency: str
    transfers: tuple[Transfer, ...]

    @property
    def amount(self) -> Decimal:
        return sum((transfer.amount for transfer in self.transfers), Decimal(0))


@dataclass(frozen=True)
class Content:
    format: str
    identifier: str
    account: str
    opening: Balance
    closing: Balance
    movements: tuple[Movement, ...]


def broken(message: str, code: str = "unreadable") -> Invalid:
    return Invalid.at("file", message, code=code)


def require_within_limits(*, statements: int, lines: int) -> None:
    if statements > MAX_STATEMENTS or lines > MAX_LINES:
        message = _("A file holds at most %(statements)d statements and %(lines)d transfers.")
        raise broken(message % {"statements": MAX_STATEMENTS, "lines": MAX_LINES}, "too_large")


def cents(amount: Decimal, place: str) -> Decimal:
    if abs(amount) > MAX_AMOUNT or amount != rounded(amount):
        message = _("%(place)s: %(amount)s is not a sum of whole cents below one trillion.")
        raise broken(message % {"place": place, "amount": amount})
    return rounded(amount)


def tidy(*parts: str | None, limit: int = MAX_TEXT) -> str:
    """On one line, without control characters, repeats or the banks' words for "none"."""
    lines = (" ".join(re.sub(r"[\x00-\x1f]", " ", part or "").split()) for part in parts)
    kept = (line for line in dict.fromkeys(lines) if line and line.upper() not in _PLACEHOLDERS)
    return " ".join(kept)[:limit]


def squashed(text: str) -> str:
    """Letters and digits alone: banks wrap references, and payers space them as they like."""
    return re.sub("[^A-Z0-9]", "", text.upper())
