"""Who may take part where (CH-IT Art. 5.2). Each app registers the conditions that it keeps."""

from collections.abc import Callable
from typing import Any

from django.db.models import QuerySet

from participants.organisations.models import Organisation
from portal.markets.models import Market
from portal.prepared import prepared

# Gets the organisation, the market and the border or point, and raises `Forbidden`.
Condition = Callable[[Organisation, Market, Any], None]
# Gets the first two's ids and the place's key. It is true in SQL whenever the condition may fail.
Doubt = Callable[[Any, Any, Any], Any]
_conditions: list[tuple[Condition, Doubt]] = []
# Gets the organisation, and raises `Forbidden`.
_use_conditions: list[Callable[[Organisation], None]] = []


def add(condition: Condition, doubt: Doubt) -> None:
    """Every bid asks all doubts in one query. A condition runs only if its doubt is true."""
    _conditions.append((condition, doubt))


@prepared
def _doubts(organisation: int, market: int, place_key: str) -> QuerySet[Market, Any]:
    doubts = (doubt(organisation, market, place_key) for _condition, doubt in _conditions)
    return Market.objects.filter(pk=market).values_list(*doubts)


def require_eligible(organisation: Organisation, market: Market, place: Any) -> None:
    organisation.require_approved()
    [doubts] = _doubts(organisation=organisation.pk, market=market.pk, place_key=place.place_key)
    for (condition, _doubt), is_doubtful in zip(_conditions, doubts, strict=True):
        if is_doubtful:
            condition(organisation, market, place)


def add_use_condition(condition: Callable[[Organisation], None]) -> None:
    _use_conditions.append(condition)


def require_may_use_rights(organisation: Organisation) -> None:
    """A suspended member cannot bid, but may still use rights that it has secured (Art. 50.3)."""
    for condition in _use_conditions:
        condition(organisation)
