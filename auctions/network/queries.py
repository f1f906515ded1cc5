from django.db.models import QuerySet
from django.utils.translation import gettext as _

from auctions.network.models import Border
from participants.organisations.models import Organisation
from participants.organisations.queries import members
from participants.organisations.roles import Kind
from portal.errors import Invalid
from portal.markets.models import Market


def borders() -> QuerySet[Border]:
    found = Border.objects.select_related("market").prefetch_related("operators__organisation")
    return found.order_by("code", "pk")


def operated_by(organisation: Organisation) -> QuerySet[Border]:
    found = Border.objects.filter(operators__organisation=organisation)
    return found.select_related("market").order_by("code", "pk")


def system_operators() -> QuerySet[Organisation]:
    return members().filter(kind=Kind.SYSTEM_OPERATOR)


def sharing_capacity(border: Border, *, opposite: bool = False) -> list[Border]:
    """The borders whose schedules use this one's lines: in its own direction, or against it."""
    zones = (border.to_eic, border.from_eic) if opposite else (border.from_eic, border.to_eic)
    found = Border.objects.filter(from_eic=zones[0], to_eic=zones[1])
    if border.subset_of_id:
        found = found.filter(interconnectors__iexact=border.interconnectors)
    return list(found.select_related("market"))


def in_market(market: Market, code: str) -> Border:
    """The border that a request's body names."""
    border = Border.objects.filter(market=market, code=code).select_related("market").first()
    if border is None:
        raise Invalid.at("border", _("This market has no such border."), code="unknown")
    return border
