from collections.abc import Iterator
from typing import Any

import django_filters
from django.db.models import QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _
from django_scopes import scopes_disabled

from auctions.contracts.models import Deal
from auctions.contracts.portfolio import Stock, Stocks, positions
from auctions.contracts.queries import GasDayFilter
from auctions.validation.models import BalancingGroup
from participants.organisations.models import Organisation
from portal import time
from portal.access import Actor
from portal.web.lists import DayFilter, SearchFilter, choice_filter
from portal.web.work import WorkItem
from trading.secondary import capacity
from trading.secondary.models import Kind, Policy, Side, Status, Transfer


def transfers() -> QuerySet[Transfer]:
    return Transfer.objects.select_related("point", "seller", "buyer", "deal").order_by("-pk")


@scopes_disabled()  # open to all members; whatever shows it goes through `named`
def board() -> QuerySet[Transfer]:
    found = transfers().filter(is_anonymous=True, status=Status.OFFERED, valid_until__gt=time.now())
    return found.order_by("point__name", "start", "side", "price", "pk")


def visible(pk: int) -> Transfer:
    """One of the scope's own, or one on the board."""
    if found := transfers().filter(pk=pk).first() or board().filter(pk=pk).first():
        return found
    raise Http404


def acceptable(pk: int) -> Transfer:
    """Also one that has left the board, so that whoever comes second is told so. Show nothing."""
    with scopes_disabled():
        anonymous = transfers().filter(pk=pk, is_anonymous=True).first()
    return anonymous or get_object_or_404(transfers(), pk=pk)


def named(transfer: Transfer, side: str, viewer: Actor) -> Organisation | None:
    """The seller or buyer, if the viewer may know. Anonymous traders never learn each other."""
    trader = transfer.seller if side == Side.SELL else transfer.buyer
    oversees = transfer.accepted_at and (
        viewer.is_platform or viewer.organisation_id in transfer.operator_ids
    )
    return (
        trader if not transfer.is_anonymous or oversees or trader == viewer.organisation else None
    )


def contract_numbers(transfer: Transfer, viewer: Actor) -> list[str]:
    known = transfer.deal and named(transfer, Side.SELL, viewer)
    return capacity.numbers(transfer.deal) if known and transfer.deal else []


def cleared() -> QuerySet[Transfer]:
    """What the clearing house settles."""
    return transfers().filter(is_anonymous=True, status=Status.APPROVED)


def policy(operator: Organisation) -> Policy:
    return Policy.objects.filter(operator=operator).first() or Policy(operator=operator)


def held_stocks(organisation: Organisation) -> list[Stock]:
    return [position.stock for position in positions(organisation)]


@scopes_disabled()  # that a product was sold is public
def sold_stocks() -> list[Stock]:
    sold = Deal.objects.filter(end__gt=time.now(), quantity__gt=0)
    stocks = Stocks()
    found = [stocks[key] for key in sold.values_list("place_key", "grade").distinct()]
    return sorted(found, key=lambda stock: (str(stock.place), stock.grade))


@scopes_disabled()  # an assignee knows the contracts that it has a part of
def own_contracts(organisation: Organisation) -> list[Deal]:
    return list(capacity.deals_of(organisation.pk).filter(end__gt=time.now()))


def own_groups(organisation: Organisation) -> list[str]:
    found = BalancingGroup.objects.filter(validation__organisation=organisation, is_active=True)
    return sorted(set(found.values_list("code", flat=True)))


def undecided(records: QuerySet[Any], actor: Actor) -> QuerySet[Any]:
    waiting = records.filter(status=Status.WAITING, start__gt=time.now())
    return waiting.exclude(approved_by__contains=[actor.organisation_id])


def waiting(actor: Actor) -> Iterator[WorkItem]:
    for each in undecided(transfers(), actor):
        title = f"{each.number}: {each.summary}"
        kind, rule = (
            str(_("Secondary trade")),
            "RBP Art. 22.ix" if each.is_anonymous else "RBP Art. 15.ix",
        )
        yield WorkItem(kind, title, each.start, each.get_absolute_url(), rule)


class BlockFilters(django_filters.FilterSet):
    """No filter reaches a trader's name: a match would give it away."""

    search = SearchFilter("point__name", "point__code", "point__eic", label=_("Point"))
    since = GasDayFilter("end", label=_("Gas days from"))
    until = GasDayFilter("start", label=_("Gas days to"))


class TransferFilters(BlockFilters):
    kind = choice_filter("kind", _("Type"), Kind.choices)
    status = choice_filter("status", _("Status"), Status.choices)


class BoardFilters(BlockFilters):
    side = choice_filter("side", _("Offers to"), Side.choices)
    kind = choice_filter("kind", _("Type"), Kind.choices)


class ClearingFilters(BlockFilters):
    approved_since = DayFilter("decided_at", "date__gte", label=_("Approved from"))
    approved_until = DayFilter("decided_at", "date__lte", label=_("Approved to"))
