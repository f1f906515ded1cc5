"""Capacity_MarketDocument: a system operator's offer, or its NTC, for each auction."""

from dataclasses import replace

from django.utils.translation import gettext as _

from auctions.lifecycle import queries
from auctions.lifecycle.models import Auction, Specification
from auctions.lifecycle.offers.capacity import Figures
from auctions.lifecycle.offers.operations import publish_offer
from auctions.network.operations import require_seller
from auctions.network.queries import operated_by
from interchange.entsoe.incoming import curves, fields
from interchange.entsoe.incoming.bids import MAX_AUCTIONS, AuctionFinder
from interchange.entsoe.incoming.domains import Domains
from interchange.entsoe.incoming.findings import Findings
from interchange.exchange.registry import Done
from interchange.exchange.xml import Node
from participants.organisations.models import Membership
from portal import locks, time
from portal.errors import TooLarge

_DOCUMENT = """process.processType docStatus received_MarketDocument.mRID
    received_MarketDocument.revisionNumber period.timeInterval TimeSeries Reason"""
_SERIES = f"""mRID businessType product in_Domain.mRID out_Domain.mRID {fields.unit_names("")}
    secondary_Measurement_Unit.name auction.mRID auction.category curveType
    connectingLine_RegisteredResource.mRID requesting_MarketParticipant.mRID
    requesting_MarketParticipant.marketRole.type flowDirection.direction Period Reason
    AttributeInstanceComponent.attribute AttributeInstanceComponent.attributeValue
    AttributeInstanceComponent.position"""
_IS_NTC = {"A31": False, "A26": False, "A27": True}  # offered capacity, ATC, NTC


def take(actor: Membership, document: Node) -> Done:
    fields.check_header(actor, document, types=["A26", "A31"], others=_DOCUMENT)
    fields.require_receiver(document)
    if status := fields.status(document, "docStatus"):
        status.expect("value", "A02", "A37", code="unsupported")  # final, confirmed
    if len(document.children("TimeSeries")) > MAX_AUCTIONS:
        raise TooLarge(_("A document may name %d auctions at most.") % MAX_AUCTIONS)
    reader = curves.Curves(*fields.interval(document, "period.timeInterval"), gaps=False)
    finder, findings = AuctionFinder(), Findings()
    offers: dict[Auction, tuple[str, bool, list[int]]] = {}

    def read(name: str, series: Node) -> None:
        series.only(_SERIES)
        is_ntc = series.choice("businessType", _IS_NTC, code="wrong_business")
        fields.require_active_power(series)
        fields.refuse_features(series, "flowDirection.direction")
        named = series.optional("auction.mRID")
        auction = finder.named_in(series) if named else _only_auction(actor, series)
        require_seller(actor, auction.border)
        if auction in offers:
            message = _("Another series is for %s too. Give each auction one.") % auction
            raise series.invalid(message, code="repeated_series")
        values = reader.read(series, finder.grid(auction), curves.whole_megawatts)
        if missing := next((slot for slot in auction.slots if slot.number - 1 not in values), None):
            message = _("Slot %(slot)d (%(time)s) has no figure.")
            message %= {"slot": missing.number, "time": missing.label}
            raise series.invalid(message, code="wrong_position")
        offers[auction] = name, is_ntc, [values[index] for index in sorted(values)]

    findings.read_each(document, "TimeSeries", read)
    Domains().require_borders(document, (auction.border for auction in offers))
    locks.acquire(locks.Space.AUCTION, *(auction.pk for auction in offers))
    published = []
    for auction, (name, is_ntc, megawatts) in offers.items():
        figures = Figures(offered=megawatts)
        if is_ntc:  # the document has no place for schedules or a security limit, so they stay
            standing = Figures.of(queries.specifications(auction).first())
            figures = replace(standing, offered=(), ntc=megawatts)
        with findings.of(name):
            source = Specification.Source.FILE
            published.append(
                publish_offer(actor=actor, auction=auction, figures=figures, source=source)
            )
    findings.refuse()
    summary = _("Offer published: %s.") % ", ".join(map(str, published))
    return Done(summary, published[0].get_absolute_url())


def _only_auction(actor: Membership, series: Node) -> Auction:
    """The one auction with the series' zones and period that still takes an offer."""
    periods = series.children("Period") or [series.child("Period")]
    starts, ends = zip(*(fields.interval(each, "timeInterval") for each in periods), strict=True)
    borders = operated_by(actor.organisation).filter(**fields.zones(series))
    alike = queries.under_way().filter(
        border__in=borders, period_start=min(starts), period_end=max(ends)
    )
    now = time.now()
    found = [auction for auction in alike if auction.takes_offer(now)]
    if len(found) == 1:
        return found[0]
    message = _("No auction of yours with these zones and this period takes an offer.")
    if found:
        message = _("Name one of these auctions: %s.") % ", ".join(map(str, found[:5]))
    raise series.invalid(message, "auction.mRID", code="unknown_auction")
