"""Who may take part where (CH-IT Art. 5.2). Each app registers the conditions that it keeps."""

from collections.abc import Callable
from typing import Any

from participants.organisations.models import Organisation
from portal.markets.models import Market

# Gets the organisation, the market and the border or point, and raises `Forbidden`.
Condition = Callable[[Organisation, Market, Any], None]
_conditions: list[Condition] = []


def add(condition: Condition) -> None:
    """Conditions run on every bid, so each may cost one indexed query at most."""
    _conditions.append(condition)


def require_eligible(organisation: Organisation, market: Market, place: Any) -> None:
    organisation.require_approved()
    for condition in _conditions:
        condition(organisation, market, place)
