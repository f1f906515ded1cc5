from collections.abc import Iterable
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from auctions.network.models import Border, BorderOperator
from participants.organisations.models import Membership, Organisation
from participants.organisations.roles import Kind
from portal.access import Permission
from portal.audit import operations as audit
from portal.errors import Forbidden, Invalid
from portal.markets.models import Market
from portal.validation import save_valid


@transaction.atomic
def create_border(
    *, actor: Membership, market: Market, operators: Iterable[Organisation], **fields: Any
) -> Border:
    actor.require(Permission.MANAGE_MARKETS)
    for name in ("code", "from_eic", "to_eic"):
        fields[name] = "".join(fields[name].split()).upper()
    border = Border(market=market, **fields)
    save_valid(border)
    audit.record(actor, "border.created", border.code, details={"market": market.code, **fields})
    assign_operators(actor=actor, border=border, operators=operators)
    return border


@transaction.atomic
def assign_operators(
    *, actor: Membership, border: Border, operators: Iterable[Organisation]
) -> None:
    """Say who may sell on the border from now on."""
    actor.require(Permission.MANAGE_MARKETS)
    operators = set(operators)
    if any(o.kind != Kind.SYSTEM_OPERATOR or not o.is_approved for o in operators):
        raise Invalid.at("operators", _("Only approved system operators can sell."))
    BorderOperator.objects.filter(border=border).exclude(organisation__in=operators).delete()
    for operator in operators:
        BorderOperator.objects.get_or_create(border=border, organisation=operator)
    details = {"operators": ", ".join(sorted(operator.eic for operator in operators))}
    audit.record(actor, "border.operators_assigned", border.code, details=details)


def require_seller(actor: Membership, border: Border) -> None:
    actor.require(Permission.SELL)
    actor.organisation.require_approved()
    if not BorderOperator.objects.filter(border=border, organisation=actor.organisation).exists():
        message = _("%(operator)s may not sell on %(border)s.")
        raise Forbidden(
            message % {"operator": actor.organisation, "border": border}, code="not_your_border"
        )
