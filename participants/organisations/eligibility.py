"""Who may take part where (CH-IT Art. 5.2). Each app registers the conditions that it keeps."""

from collections.abc import Callable
from typing import Any

from participants.organisations.models import Organisation
from portal.markets.models import Market

# Gets the organisation, the market and the border or point, and raises `Forbidden`.
Condition = Callable[[Organisation, Market, Any], None]
_conditions: list[Condition] = []
# Gets the organisation, and raises `Forbidden`.
_use_conditions: list[Callable[[Organisation], None]] = []


def add(condition: Condition) -> None:
    """Conditions run on every bid, so each may cost one indexed query at most."""
    _conditions.append(condition)


def require_eligible(organisation: Organisation, market: Market, place: Any) -> None:
    organisation.require_approved()
    for condition in _conditions:
        condition(organisation, market, place)


def add_use_condition(condition: Callable[[Organisation], None]) -> None:
    _use_conditions.append(condition)


def require_may_use_rights(organisation: Organisation) -> None:
    """A suspended member cannot bid, but may still use rights that it has secured (Art. 50.3)."""
    for condition in _use_conditions:
        condition(organisation)
