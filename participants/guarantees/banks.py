"""Which banks the platform accepts (CH-IT Art. 18(a), 19.1(g)-(h))."""

from datetime import date

from django.utils.translation import gettext as _
from django_scopes import scopes_disabled
from stdnum import bic

from participants.guarantees import ratings
from participants.guarantees.models import LoweredFloor
from participants.organisations.queries import members
from participants.organisations.roles import Kind
from portal.errors import Fault

_EEA = "AT BE BG CY CZ DE DK EE ES FI FR GR HR HU IE IS IT LI LT LU LV MT NL NO PL PT RO SE SI SK"
ALWAYS_ELIGIBLE = frozenset({*_EEA.split(), "CH", "GB"})


@scopes_disabled()
def eligible_countries() -> frozenset[str]:
    """The platform performs auction services where its system operators are."""
    operators = members().filter(kind=Kind.SYSTEM_OPERATOR)
    return ALWAYS_ELIGIBLE.union(operators.values_list("country", flat=True))


def lowered_floor(today: date) -> LoweredFloor | None:
    latest = LoweredFloor.objects.order_by("pk").last()
    return latest if latest and today <= latest.until_date else None


def rating_floor(today: date) -> int:
    lowered = lowered_floor(today)
    return ratings.LETTERS.index(lowered.rating) if lowered else ratings.FLOOR


def plain_bic(text: str) -> str:
    return str(bic.compact(text))


def bic_faults(code: str, *, field: str) -> list[Fault]:
    if not code or bic.is_valid(code):
        return []
    return [Fault(field, _("A BIC has 8 or 11 characters, and its fifth and sixth are a country."))]
