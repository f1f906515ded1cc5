"""Which coming auctions a member's guarantees will not cover (CH-IT Art. 21.1)."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime
from decimal import Decimal

from django.db.models import Q

from auctions.lifecycle import queries as lifecycle
from auctions.lifecycle.models import Auction
from participants.collateral import credit
from participants.guarantees import validity
from participants.guarantees.models import Guarantee
from participants.organisations.models import Organisation


@dataclass(frozen=True)
class Lack:
    guarantee: Guarantee
    amount: Decimal  # that does not count
    cause: validity.Cause


@dataclass(frozen=True)
class Gap:
    auction: Auction
    lacks: list[Lack]
    limit: Decimal  # for this auction, as things stand

    @property
    def needed_until(self) -> date:
        return validity.needed_until(self.auction.exposure.last_delivery_date)


def guarantees_of(organisation: Organisation) -> list[Guarantee]:
    """Those accepted, and the new ones that wait."""
    live = Q(status=Guarantee.Status.ACCEPTED) | Q(status=Guarantee.Status.SUBMITTED, replaces=None)
    return list(Guarantee.objects.filter(live, organisation=organisation).order_by("pk"))


def gaps(
    organisation: Organisation, now: datetime, auctions: Iterable[Auction] | None = None
) -> Iterator[Gap]:
    """Among `auctions`, by default all whose gate has yet to close, the next to close first."""
    if not (guarantees := guarantees_of(organisation)):
        return
    book = validity.book(organisation.pk)
    position = credit.position(organisation, at=now)
    holds = dict(credit.holds(organisation).values_list("reference", "amount"))
    for auction in lifecycle.under_way() if auctions is None else auctions:
        if auction.currency != credit.CURRENCY or auction.closes_at <= now:
            continue
        terms = auction.exposure.closes_at, auction.exposure.last_delivery_date
        lacks = []
        for guarantee in guarantees:
            counted, cause = book.judge(guarantee, *terms)
            if cause and counted < guarantee.available:
                lacks.append(Lack(guarantee, guarantee.available - counted, cause))
        if lacks:
            held = position.held - holds.get(auction.code, 0)
            limit = replace(position, guaranteed=book.total(*terms), held=held).limit
            yield Gap(auction, lacks, limit)


def exposures(codes: Collection[str]) -> list[credit.Exposure]:
    return [auction.exposure for auction in lifecycle.auctions().filter(code__in=codes)]
