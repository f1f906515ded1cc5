from collections.abc import Iterator

import django_filters
from django.db.models import Q, QuerySet, Sum
from django.utils.translation import gettext_lazy as _
from django_scopes import scopes_disabled

from auctions.contracts.models import Deal
from auctions.contracts.terms import Grade
from auctions.gas_bids.terms import load_offers
from auctions.lifecycle import queries as lifecycle
from auctions.lifecycle.models import GAS, Auction
from auctions.lifecycle.models import Status as Stage
from auctions.points.models import PointOperator
from participants.organisations.models import Organisation
from portal import time
from portal.access import Actor
from portal.web.lists import SearchFilter
from portal.web.work import WorkItem
from trading.conversion import rules
from trading.conversion.models import STANDING, ChangePolicy, ChangeRequest, Kind, Status
from trading.secondary import capacity
from trading.secondary.queries import BlockFilters, own_contracts, undecided

MAX_CHOICES = 300


def requests() -> QuerySet[ChangeRequest]:
    found = ChangeRequest.objects.select_related("point", "organisation", "auction")
    return found.order_by("-created_at", "-code")


def policy_of(operator_id: int) -> ChangePolicy:
    """Unsaved, and authorising nothing, until the operator sets one."""
    found = ChangePolicy.objects.filter(operator=operator_id).first()
    return found or ChangePolicy(operator_id=operator_id)


def policies() -> QuerySet[ChangePolicy]:
    return ChangePolicy.objects.select_related("operator").order_by("pk")


def unsuited(kind: str, auction: Auction) -> str:
    """Why nobody can make such a request in the auction, or nothing."""
    if auction.gas.is_route:
        return str(_("A request is for capacity at one point, and a route has several."))
    if kind == Kind.CONVERSION and not auction.gas.is_bundled:
        return str(_("Conversion needs an auction of bundled capacity (RBP Art. 24.ii)."))
    if kind == Kind.UPGRADE and not auction.gas.is_firm:
        return str(_("Only firm capacity is an upgrade (RBP Art. 25.i)."))
    return ""


def takers(kind: str, auction: Auction, known: list[ChangePolicy]) -> list[ChangePolicy]:
    """Of these policies, those whose operator takes such a request in the auction now."""
    now = time.now()
    if unsuited(kind, auction) or not (auction.is_closed or auction.takes_bids(now)):
        return []
    return [
        policy
        for policy in known
        if policy.allows(kind, auction)
        and not (auction.is_closed and now >= policy.deadline(auction))
        and policy.operator in auction.gas.operators
    ]


def possible_auctions(organisation: Organisation, kind: str) -> list[Auction]:
    """Those that are open, and those in which the company has won."""
    known = list(policies())
    won = Deal.objects.filter(organisation=organisation, quantity__gt=0).values("reference")
    points = PointOperator.objects.filter(organisation__in=[each.pk for each in known])
    found = lifecycle.auctions(GAS).filter(
        Q(status=Stage.ACTIVE) | Q(status=Stage.CLOSED, code__in=won),
        period_start__gt=time.now(),
        point__in=points.values("point"),
    )
    auctions = list(found.order_by("-closes_at")[:MAX_CHOICES])
    load_offers(auctions)
    return [auction for auction in auctions if takers(kind, auction, known)]


def fitting_contracts(organisation: Organisation, kind: str, auction: Auction) -> list[Deal]:
    new = Grade.sold_in(auction.gas)
    return [
        deal
        for deal in own_contracts(organisation)
        if deal.place_key == auction.place.place_key
        and deal.start <= auction.period_start < auction.period_end <= deal.end
        and not rules.misfit(kind, Grade.of(deal.grade), new)
    ]


@scopes_disabled()  # the operator learns only the contracts that the request is about
def new_contracts(request: ChangeRequest) -> list[str]:
    deals = Deal.objects.filter(
        organisation=request.organisation_id, reference=request.reference, quantity__gt=0
    )
    return [
        deal.number(index)
        for deal in deals
        for index, terms in enumerate(deal.statements)
        if terms.operator.id in request.operator_ids
    ]


def waiting(actor: Actor) -> Iterator[WorkItem]:
    for each in undecided(requests(), actor):
        rule = "RBP Art. 24.v" if each.kind == Kind.CONVERSION else "RBP Art. 25.v"
        title = f"{each.organisation}: {each.summary}"
        yield WorkItem(
            str(each.get_kind_display()), title, each.start, each.get_absolute_url(), rule
        )


def differing_requests() -> Iterator[str]:
    """A check of `tieline verify`. It names no figure: a request may be sealed."""
    for request in requests():
        due = request.quantity if request.deal_id and request.status in STANDING else 0
        if capacity.promises_of(request).aggregate(all=Sum("quantity", default=0))["all"] != due:
            yield f"{request}: the capacity set aside does not match it."
        if request.status in (Status.WAITING, Status.APPROVED):
            others = ChangeRequest.objects.filter(
                organisation=request.organisation_id,
                reference=request.reference,
                status__in=[Status.WAITING, Status.APPROVED],
            ).exclude(pk=request.pk)
            won = rules.won(request.organisation_id, request.reference)
            if request.quantity > rules.room(request, won, others):
                yield f"{request} replaces more than was won."


class RequestFilters(BlockFilters):
    search = SearchFilter("code", "reference", "contract", "point__name", "organisation__name")
    kind = django_filters.ChoiceFilter(label=_("Type"), choices=Kind.choices, empty_label=_("Any"))
    status = django_filters.ChoiceFilter(
        label=_("Status"), choices=Status.choices, empty_label=_("Any")
    )
