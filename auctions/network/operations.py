from collections.abc import Iterable
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from auctions.network.models import Border, BorderOperator
from participants.organisations.models import Membership, Organisation
from participants.organisations.roles import Kind
from portal import locks
from portal.access import Permission
from portal.audit import operations as audit
from portal.codes import as_code
from portal.errors import Conflict, Forbidden, Invalid
from portal.markets.models import Market
from portal.validation import one_line, save_valid

NAMES = ("from_name", "to_name", "interconnectors")


@transaction.atomic
def create_border(
    *, actor: Membership, market: Market, operators: Iterable[Organisation] = (), **fields: Any
) -> Border:
    """The platform says who may sell on it. An operator adds a border for itself."""
    for name in ("code", "from_eic", "to_eic"):
        fields[name] = as_code(fields[name])
    border = Border(market=market, **fields)
    if not actor.can(Permission.MANAGE_MARKETS):
        _require_unclaimed(actor, border)
        operators = [actor.organisation]
    save_valid(border)
    audit.record(actor, "border.created", border.code, details={"market": market.code, **fields})
    _set_operators(actor, border, operators)
    return border


def _require_unclaimed(actor: Membership, border: Border) -> None:
    """An operator must not come to sell between another's zones by adding them a second time."""
    actor.require(Permission.SELL)
    actor.organisation.require_approved()
    zones = [border.from_eic, border.to_eic]
    locks.acquire(locks.Space.NUMBERING, locks.id_of(f"zones:{sorted(zones)}"))
    between = Border.objects.filter(from_eic__in=zones, to_eic__in=zones)
    if other := between.exclude(operators__organisation=actor.organisation).first():
        message = _("%s already joins these zones. Ask the platform to assign it to you.")
        raise Invalid.at("to_eic", message % other, code="taken")
    if same := between.filter(market=border.market, from_eic=border.from_eic).first():
        message = _("%s already runs this way. Add a subset to it instead.")
        raise Invalid.at("to_eic", message % same, code="taken")


@transaction.atomic
def create_subset(*, actor: Membership, border: Border, code: str, interconnectors: str) -> Border:
    """A subset has auctions and rights of its own, and starts with its border's operators."""
    require_keeper(actor, border)
    if border.subset_of_id:
        raise Conflict(_("Add the subset to the whole border, %s.") % border.subset_of)
    subset = Border(
        market=border.market,
        subset_of=border,
        code=as_code(code),
        interconnectors=one_line(interconnectors),
        **{name: getattr(border, name) for name in ("from_name", "from_eic", "to_name", "to_eic")},
    )
    save_valid(subset)
    details = {"subset_of": border.code, "interconnectors": subset.interconnectors}
    audit.record(actor, "border.created", subset.code, details=details)
    BorderOperator.objects.bulk_create(
        BorderOperator(border=subset, organisation_id=row.organisation_id)
        for row in border.operators.all()
    )
    return subset


@transaction.atomic
def rename_border(*, actor: Membership, border: Border, **names: str) -> Border:
    """Codes and EICs are fixed: auctions and rights are known by them."""
    require_keeper(actor, border)
    changes = {name: one_line(names[name]) for name in NAMES if name in names}
    save_valid(border, changes)
    audit.record(actor, "border.renamed", border.code, details=changes)
    return border


@transaction.atomic
def assign_operators(
    *, actor: Membership, border: Border, operators: Iterable[Organisation]
) -> None:
    """Say who may sell on the border from now on."""
    actor.require(Permission.MANAGE_MARKETS)
    _set_operators(actor, border, operators)


def _set_operators(actor: Membership, border: Border, operators: Iterable[Organisation]) -> None:
    operators = set(operators)
    if any(o.kind != Kind.SYSTEM_OPERATOR or not o.is_approved for o in operators):
        raise Invalid.at("operators", _("Only approved system operators can sell."))
    BorderOperator.objects.filter(border=border).exclude(organisation__in=operators).delete()
    for operator in operators:
        BorderOperator.objects.get_or_create(border=border, organisation=operator)
    details = {"operators": ", ".join(sorted(operator.eic for operator in operators))}
    audit.record(actor, "border.operators_assigned", border.code, details=details)


def require_keeper(actor: Membership, border: Border) -> None:
    """The platform configures any border, and an operator its own."""
    if not actor.can(Permission.MANAGE_MARKETS):
        require_seller(actor, border)


def require_seller(actor: Membership, border: Border) -> None:
    actor.require(Permission.SELL)
    actor.organisation.require_approved()
    if not BorderOperator.objects.filter(border=border, organisation=actor.organisation).exists():
        message = _("%(operator)s may not sell on %(border)s.")
        raise Forbidden(
            message % {"operator": actor.organisation, "border": border}, code="not_your_border"
        )
