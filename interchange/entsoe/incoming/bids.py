"""Bid_MarketDocument: replaces the sender's bids in each auction that it names."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from auctions.bidding.models import BidSet, Channel
from auctions.bidding.operations import submit_bids
from auctions.bidding.queries import current, versions
from auctions.lifecycle.models import Auction
from auctions.lifecycle.queries import auctions, under_way
from interchange.entsoe import codes
from interchange.entsoe.incoming import curves, fields
from interchange.entsoe.incoming.domains import Domains
from interchange.entsoe.incoming.findings import Findings
from interchange.entsoe.models import BidSource
from interchange.entsoe.outgoing.bids import Names
from interchange.exchange.registry import Done
from interchange.exchange.xml import Node
from participants.organisations.models import Membership
from portal import locks
from portal.errors import Fault, TooLarge
from portal.periods import Slot

MAX_AUCTIONS = 100
_SERIES = f"""mRID auction.mRID businessType in_Domain.mRID out_Domain.mRID currency_Unit.name
    {fields.unit_names("quantity", "price")} divisible linkedBidsIdentification blockBid Period"""


class _Bid(NamedTuple):
    slot: int
    price: Decimal
    quantity: Decimal
    series: str


class AuctionFinder:
    """Looks up each auction of a document once."""

    def __init__(self) -> None:
        self.found: dict[str, Auction | None] = {}
        self.grid = cache(lambda auction: curves.Grid(auction.slots, auction.zone))

    def named_in(self, series: Node) -> Auction:
        if (code := series.text("auction.mRID")) not in self.found:
            if len(self.found) == MAX_AUCTIONS:
                raise TooLarge(_("A document may name %d auctions at most.") % MAX_AUCTIONS)
            self.found[code] = auctions().filter(code=code).first()
        if (auction := self.found[code]) is None:
            message = _("There is no electricity auction “%s”.") % code[:60]
            raise series.invalid(message, "auction.mRID", code="unknown_auction")
        fields.require_direction(series, auction.border)
        return auction


def take(actor: Membership, document: Node) -> Done:
    others = f"period.timeInterval {fields.SUBJECT} Bid_TimeSeries"
    fields.check_header(actor, document, types=["A24"], others=others)
    fields.require_receiver(document)
    reader = curves.Curves(*fields.interval(document, "period.timeInterval"), gaps=True)
    finder, findings = AuctionFinder(), Findings()
    bids: defaultdict[Auction, list[_Bid]] = defaultdict(list)
    names: defaultdict[Auction, list[str]] = defaultdict(list)

    def read(name: str, series: Node) -> None:
        series.only(_SERIES)
        auction = finder.named_in(series)
        _check_terms(series, auction)
        values = reader.read(series, finder.grid(auction), _point)
        bids[auction] += [_Bid(index + 1, *bid, name) for index, bid in values.items() if bid]
        names[auction].append(name)

    findings.read_each(document, "Bid_TimeSeries", read)
    Domains().require_borders(document, (auction.border for auction in bids))
    # All at once: the first set takes the credit account's lock, which comes after these.
    locks.acquire(locks.Space.AUCTION, *(auction.pk for auction in bids), shared=True)
    results = []
    for auction, own in bids.items():
        own.sort(key=lambda bid: bid.slot)
        with findings.of(*names[auction], locate=_Locator(auction, own)):
            results.append(_submit(actor, document, auction, own))
    findings.refuse()
    warnings = [warning for done in results for warning in done.warnings]
    warnings += _left_standing(actor, document, bids)
    return Done(" ".join(done.summary for done in results), results[0].link, warnings)


def _left_standing(actor: Membership, document: Node, named: Iterable[Auction]) -> Iterator[Fault]:
    """A sender may expect that a revision which leaves out an auction withdraws from it."""
    earlier = BidSource.objects.filter(
        organisation=actor.organisation, document_id=document.text("mRID")
    ).exclude(bid_set__auction__in=named)
    for auction in under_way().filter(pk__in=earlier.values("bid_set__auction")):
        if (standing := current(actor.organisation, auction)) and standing.bid_count:
            message = _(
                "This revision leaves out %s. Your bids there stand: send zeros to withdraw."
            )
            yield Fault("", message % auction.code, "left_standing")


def _displaced(actor: Membership, document: Node, bid_set: BidSet) -> Iterator[Fault]:
    """A sender may expect that a document with another mRID adds to its bids."""
    before = (
        versions(actor.organisation, bid_set.auction).filter(version=bid_set.version - 1).first()
    )
    if before and before.bid_count and Names.of(before).document_id != document.text("mRID"):
        message = _("This document replaces all your earlier bids in %(auction)s (%(receipt)s).")
        message %= {"auction": bid_set.auction.code, "receipt": before.receipt}
        yield Fault("", message, "replaced")


def _check_terms(series: Node, auction: Auction) -> None:
    series.expect("businessType", "A42", "A43", code="wrong_business")
    fields.require_unit(series, "quantity", codes.MEGAWATT)
    fields.require_unit(series, "price", codes.MEGAWATT_HOUR, optional=True)
    fields.require_currency(series, auction.currency)
    fields.refuse_block(series)
    if series.optional("linkedBidsIdentification"):
        message = _("This market has no linked bids.")
        raise series.invalid(message, "linkedBidsIdentification", code="unsupported")
    if not fields.is_yes(series, "divisible"):
        message = _("This market has no indivisible bids: any bid may win in part.")
        raise series.invalid(message, "divisible", code="unsupported")


def _point(point: Node) -> tuple[Decimal, Decimal] | None:
    """Price and MW. No MW is no bid."""
    point.only("position quantity price.amount")
    quantity = curves.quantity(point)
    return (point.decimal("price.amount"), quantity) if quantity else None


class _Locator:
    def __init__(self, auction: Auction, bids: list[_Bid]) -> None:
        self.auction, self.bids = auction, bids

    def __call__(self, fault: Fault) -> tuple[list[str], Slot | None]:
        if not (number := int(fault.where.get("slot", 0))):
            return [], None
        if "index" in fault.where:
            concerned = [self.bids[int(fault.where["index"])]]
        else:
            concerned = [bid for bid in self.bids if bid.slot == number]
        return [bid.series for bid in concerned], self.auction.slots[number - 1]


def _submit(actor: Membership, document: Node, auction: Auction, bids: list[_Bid]) -> Done:
    entries = [{"slot": bid.slot, "price": bid.price, "quantity": bid.quantity} for bid in bids]
    bid_set, assessment = submit_bids(
        actor=actor, auction=auction, entries=entries, channel=Channel.MESSAGE
    )
    BidSource.objects.create(
        organisation=actor.organisation,
        bid_set=bid_set,
        document_id=document.text("mRID"),
        revision=document.integer("revisionNumber"),
        series=[bid.series for bid in bids],
    )
    summary = _("Bids withdrawn from %(auction)s, receipt %(receipt)s.")
    if bids:
        summary = ngettext(
            "%(count)d bid registered in %(auction)s, receipt %(receipt)s.",
            "%(count)d bids registered in %(auction)s, receipt %(receipt)s.",
            len(bids),
        )
    summary %= {"count": len(bids), "auction": auction.code, "receipt": bid_set.receipt}
    warnings = [*assessment.warnings, *_displaced(actor, document, bid_set)]
    return Done(summary, bid_set.get_absolute_url(), warnings)
