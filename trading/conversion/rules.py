"""Which earlier capacity a request may name, and how much of it. The caller disables the scopes."""

import re
from collections import Counter
from collections.abc import Iterable

from django.db.models import Sum
from django.utils.translation import gettext as _

from auctions.contracts.models import Deal
from auctions.contracts.terms import Grade
from participants.organisations.models import Organisation
from portal.errors import Invalid
from portal.validation import one_line, required_text
from trading.conversion.models import ChangeRequest, Kind
from trading.secondary import capacity

_OWN_NUMBER = re.compile(r"GC-\d+-\d+", re.IGNORECASE)


def rank(grade: Grade) -> int:
    """Interruptible, then firm under conditions of the operator's own, then firm."""
    return 0 if not grade.is_firm else 1 if grade.own_quality else 2


def name_contract(
    request: ChangeRequest, new: Grade, contract: str, operator: Organisation | None
) -> None:
    """Set the request's contract, and with it the grade that says who decides."""
    request.contract = required_text(one_line(contract), field="contract", limit=60)
    if _OWN_NUMBER.fullmatch(request.contract):
        request.contract = request.contract.upper()
        request.deal = _own_deal(request)
        request.grade = request.deal.grade
        _require_fit(request.kind, Grade.of(request.grade), new)
        if operator and operator.pk not in request.operator_ids:
            raise Invalid.at("operator", _("That contract is with another operator."))
        return
    ids = (operator.pk,) if operator else new.operator_ids
    if len(ids) > 1:
        message = _("This contract was not made here, so say which operator it is with.")
        raise Invalid.at("operator", message, code="required")
    if ids[0] not in new.operator_ids:
        raise Invalid.at("operator", _("%s does not sell the new capacity.") % operator)
    request.grade = Grade(ids, new.unit).key


def _own_deal(request: ChangeRequest) -> Deal:
    deals = capacity.deals_of(request.organisation_id).filter(place_key=request.place_key)
    for deal in deals.exclude(reference=request.reference).filter(end__gt=request.start):
        if request.contract in capacity.numbers(deal):
            return deal
    message = _("You have no earlier contract %s for this point and period.") % request.contract
    raise Invalid.at("contract", message, code="unknown")


def misfit(kind: str, old: Grade, new: Grade) -> str:
    """Why the new capacity cannot replace the old, or nothing."""
    if not set(old.operator_ids) <= set(new.operator_ids):
        return _("That contract is with an operator that does not sell the new capacity.")
    if old.unit != new.unit:
        return _("That contract is in %(old)s, and the new capacity in %(new)s.") % {
            "old": old.unit,
            "new": new.unit,
        }
    if kind == Kind.UPGRADE and rank(old) >= rank(new):
        return _("The new capacity is of no higher quality than that contract's (RBP Art. 25.i).")
    if kind == Kind.CONVERSION and old.is_bundled:
        return _("That contract is bundled already (RBP Art. 24).")
    if kind == Kind.CONVERSION and rank(old) != rank(new):
        return _("A conversion keeps the quality, and that contract's is another.")
    return ""


def _require_fit(kind: str, old: Grade, new: Grade) -> None:
    if why := misfit(kind, old, new):
        raise Invalid.at("contract", why, code="does_not_fit")


def won(organisation_id: int, reference: str) -> int:
    deals = Deal.objects.filter(organisation=organisation_id, reference=reference)
    return int(deals.aggregate(units=Sum("quantity", default=0))["units"])


def room(request: ChangeRequest, most: int, others: Iterable[ChangeRequest]) -> int:
    """At each operator, a unit of new capacity replaces one unit of old, and no more."""
    taken: Counter[int] = Counter()
    for other in others:
        taken.update(dict.fromkeys(other.operator_ids, other.quantity))
    return max(most - max(taken[pk] for pk in request.operator_ids), 0)
