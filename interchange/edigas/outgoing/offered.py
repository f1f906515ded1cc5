"""MAOCAP: the capacity on offer to the market, with each clock's present round."""

import hashlib
from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _

from auctions.gas.models import GasAuction
from auctions.gas_bids.progress import public_rounds
from auctions.gas_bids.standing import UNDER_WAY
from auctions.gas_bids.terms import load_offers
from auctions.lifecycle.models import GAS, Auction
from auctions.lifecycle.queries import under_way
from auctions.points.models import Side
from interchange.edigas import codes, queries
from interchange.edigas.codes import V6
from interchange.edigas.outgoing import writing
from interchange.edigas.outgoing.writing import Party, amount, code_for, eic
from interchange.exchange.documents import Document
from interchange.exchange.xml import Part, field, group
from participants.organisations.models import Organisation
from participants.organisations.queries import platform
from portal import time
from portal.errors import Conflict, TooLarge

MAX_AUCTIONS = 1000
MAX_TEXT = 512


def is_published(auction: Auction) -> bool:
    """Until then, an operator's offer is its own."""
    return auction.has_offer and auction.offered[0] > 0


def of_auction(auction: Auction, recipient: Organisation) -> Document:
    """Its version rises with each change of the offer, each round, and a cancellation."""
    if not is_published(auction):
        raise Conflict(_("This auction's offer is not published."), code="not_published")
    rounds = len(public_rounds(auction)) or 1
    version = auction.specification_version + rounds - 1
    version = codes.MAX_VERSION if auction.is_cancelled else min(version, codes.MAX_VERSION - 1)
    status = codes.CANCELLED if auction.is_cancelled else codes.ACTIVE
    return _document([auction], recipient, f"MAOCAP-{auction.pk}", version, status)


def of_market(recipient: Organisation, point: str = "") -> Document:
    """Every published auction that is under way, or those at a point, by its code or EIC."""
    found = under_way(GAS).filter(status__in=UNDER_WAY, gas__unit__in=codes.UNITS.values())
    if point:
        found = found.filter(point__code=point) | found.filter(point__eic=point)
    auctions = list(found[: MAX_AUCTIONS + 1])
    if len(auctions) > MAX_AUCTIONS:
        raise TooLarge(_("More than %d auctions are on offer. Name a point.") % MAX_AUCTIONS)
    load_offers(auctions)
    auctions = [a for a in auctions if is_published(a) and writing.is_expressible(a.gas)]
    if not auctions:
        raise Conflict(_("No capacity is on offer there at present."), code="nothing_offered")
    mark = hashlib.sha256(f"{point}{time.now()}".encode()).hexdigest()[:16]
    return _document(auctions, recipient, f"MAOCAP-{mark}", 1, codes.ACTIVE)


def _document(
    auctions: Sequence[Auction], recipient: Organisation, name: str, version: int, status: str
) -> Document:
    start, end = min(a.period_start for a in auctions), max(a.period_end for a in auctions)
    return writing.document(
        codes.MARKET_OFFERS,
        "MarketOfferedCapacity_Document",
        field(V6.status, status),
        map(_product, auctions),
        code="AMX",
        identification=name,
        version=version,
        validity=writing.interval(start, end),
        issuer=Party(platform().eic, codes.PLATFORM),
        recipient=Party.of(recipient),
    )


def _product(auction: Auction) -> Part:
    assert auction.point
    gas, rounds = auction.gas, public_rounds(auction)
    unit, bundled = code_for(gas.unit, codes.UNITS), code_for(gas.is_bundled, codes.YES_OR_NO)
    present, before = rounds[-1] if rounds else None, rounds[-2] if len(rounds) > 1 else None
    notes = [gas.mechanism_label, gas.own_quality, *(offer.notes for offer in gas.offers)]
    steps = {"largeStep": gas.large_step, "smallStep": gas.small_step}
    return group(
        "ProductIdentification_Reference",
        field("identification", auction.code),
        field("referenceCode", codes.AUCTION),
        field("complementaryText.text", ". ".join(filter(None, notes))[:MAX_TEXT]),
        group(
            "ConnectionPoint",
            eic("identification", auction.point.eic),
            field("product_PeriodSpan.periodSpanCode", writing.span(gas)),
            field(V6.unit("quantity"), unit),
            field(V6.unit("price"), unit),
            field(V6.currency, writing.currency(gas.currency)),
            present
            and [
                field("biddingRound_Sequence.position", present.number),
                amount(
                    "biddingRound_Sequence.price.amount", queries.surcharge(gas, present.premium)
                ),
            ],
            amount("reserve_Price.amount", gas.reserve_price),
            [
                amount(f"{name}_Price.amount", queries.surcharge(gas, step))
                for name, step in steps.items()
                if step
            ],
            field(
                "period.timeInterval", writing.interval(auction.period_start, auction.period_end)
            ),
            field("period.previousRoundDemand_Quantity.amount", before.demand if before else None),
            field("period.auction_Quantity.amount", present.offered if present else gas.offered),
            field("period.auction_Quantity.bundled_Indication.indicatorCode", bundled),
            _operators(gas, unit),
        ),
    )


def _operators(gas: GasAuction, unit: str) -> Iterator[Part]:
    for offer in sorted(gas.offers, key=lambda offer: offer.side != Side.ENTRY):
        yield group(
            f"{'To' if offer.side == Side.ENTRY else 'From'}So_MarketParticipant",
            eic("identification", offer.operator.eic),
            amount("reserve_Price.amount", offer.tariff.reserve_price),
            field(V6.unit("price"), unit),
            field(V6.currency, writing.currency(offer.currency)),
            field("availability.availabilityCode", code_for(gas.is_firm, codes.IS_FIRM)),
        )
