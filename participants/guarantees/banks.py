"""Which banks the platform accepts (CH-IT Art. 18(a), 19.1(g)-(h))."""

from datetime import date

from django.utils.translation import gettext as _
from django_scopes import scopes_disabled
from stdnum import bic

from participants.guarantees import ratings
from participants.guarantees.models import LoweredFloor
from participants.organisations.details import BANK_COUNTRIES
from participants.organisations.queries import members
from participants.organisations.roles import Kind
from portal.errors import Fault


@scopes_disabled()
def eligible_countries() -> frozenset[str]:
    """The platform performs auction services where its system operators are."""
    operators = members().filter(kind=Kind.SYSTEM_OPERATOR)
    return BANK_COUNTRIES.union(operators.values_list("country", flat=True))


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
