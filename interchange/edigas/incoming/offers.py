"""OFFCAP: an operator's offers in auctions that the calendar or a page has created."""

from typing import Any

from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from auctions.gas import offers as operations
from auctions.gas.models import Offer, Runtime
from auctions.gas.queries import offers_of, open_offers
from interchange.edigas import codes, queries
from interchange.edigas.codes import V6
from interchange.edigas.incoming import reading
from interchange.edigas.incoming.reading import Interval
from interchange.edigas.models import Alias
from interchange.exchange.registry import Done
from interchange.exchange.xml import Node
from participants.organisations.models import Membership
from portal import time
from portal.errors import Fault, Invalid, refuse_faults

PRODUCT, OWN_NAME = "ProductIdentification_Reference", "soContract_Reference.identification"
BID_LIMIT, NOTES = "maxBid_Rate.value", "complementaryText.text"
ROLLED_OVER = "rolledOver_Indication.indicatorCode"
SPAN, AVAILABILITY = "product_PeriodSpan.periodSpanCode", "availability.availabilityCode"
PERIOD, QUANTITY = "period.timeInterval", "period.quantity.amount"
BUNDLED = "period.quantity.bundled_Indication.indicatorCode"
EXIT, ENTRY = "fromSo_MarketParticipant.identification", "toSo_MarketParticipant.identification"
RESERVE_PRICE = "reserve_Price.amount"
STEPS = {"large_step": "largeStep_Price.amount", "small_step": "smallStep_Price.amount"}
LABELS = (  # they describe, and ask for nothing
    *("bookablePointIdentification", "auction_Sequence.position"),
    *("to_MarketArea.identification", "from_MarketArea.identification"),
)


def take_offers(actor: Membership, document: Node) -> Done:
    validity = reading.open_document(document, "AMV", [codes.OPERATOR], fields=[V6.status, PRODUCT])
    cancels = document.expect(V6.status, codes.ACTIVE, codes.CANCELLED) == codes.CANCELLED
    products = document.children(PRODUCT)
    if not 0 < len(products) <= operations.MAX_AT_ONCE:
        message = _("Send from 1 to %d offers at once.") % operations.MAX_AT_ONCE
        raise document.invalid(message, PRODUCT)
    rows: list[dict[str, Any]] = []
    faults: list[Fault] = []
    for product in products:
        try:
            offer = _offer(actor, product, validity)
            figures = {"capacity": 0} if cancels else _figures(product, offer)
            rows.append({"auction": offer.auction.code, **figures})
            _remember(actor, product, offer)
        except Invalid as refusal:
            faults += refusal.faults
    refuse_faults(faults)
    operations.enter_offers(actor=actor, rows=rows)
    summary = ngettext(
        "%(count)d offer stands: %(codes)s.", "%(count)d offers stand: %(codes)s.", len(rows)
    )
    named = ", ".join([row["auction"] for row in rows[:10]] + ["…"] * (len(rows) > 10))
    return Done(summary % {"count": len(rows), "codes": named}, reverse("gas-offers"))


def _offer(actor: Membership, product: Node, validity: Interval) -> Offer:
    """The one that the auction's code names, or else the one that the product describes."""
    terms = _("This is a term of the auction, which an offer by message does not set.")
    lacking = dict.fromkeys(
        ("booked_Quantity.amount", "soShare_Rate.value", "CompetingProduct_Sequence"), terms
    )
    lacking["RolloverInformation_Reference"] = terms
    names = ("identification", "referenceCode", OWN_NAME, BID_LIMIT, NOTES, ROLLED_OVER)
    product.only(*names, "ConnectionPoint", lacking=lacking)
    if product.find(ROLLED_OVER) and product.choice(ROLLED_OVER, codes.YES_OR_NO):
        raise reading.unsupported(product, ROLLED_OVER, terms)
    point = product.child("ConnectionPoint")
    point.only(
        *("identification", SPAN, V6.unit("quantity"), V6.unit("price"), V6.currency, AVAILABILITY),
        *(EXIT, ENTRY, PERIOD, QUANTITY, BUNDLED, RESERVE_PRICE, *STEPS.values(), *LABELS),
        lacking={
            "Cost_Price": _("The platform charges no fees beside the reserve price."),
            "currency.exchangeRate": _("The platform uses the ECB's exchange rates."),
            "period.quantity.quantityCode": _("All capacity is sold in parts."),
        },
    )
    name, period = reading.identification(product), reading.period(point, PERIOD, validity)
    if product.expect("referenceCode", codes.AUCTION, "CT") == codes.AUCTION:
        candidates = offers_of(actor.organisation).filter(auction__code=name)
        missing = product.invalid(
            _("You sell in no gas auction %s.") % name, "identification", code="unknown_reference"
        )
    else:
        candidates = open_offers(actor.organisation, time.now()).filter(
            auction__point__eic=point.text("identification"),
            auction__period_start=period.start,
            auction__period_end=period.end,
        )
        message = _("No auction at this point takes an offer of yours for %s.") % period.label
        missing = point.invalid(message, "identification", code="wrong_point")
    fitting, misfits = [], []
    for offer in candidates:
        try:
            _check(point, offer, period)
            fitting.append(offer)
        except Invalid as refusal:
            misfits.append(refusal)
    if len(fitting) > 1:
        message = _("It fits %s. Give the auction's code, with the referenceCode ZSD.")
        message %= ", ".join(offer.auction.code for offer in fitting[:5])
        raise product.invalid(message, "identification", code="ambiguous")
    if not fitting:
        raise misfits[0] if misfits else missing
    return fitting[0]


def _check(point: Node, offer: Offer, period: Interval) -> None:
    auction, gas = offer.auction, offer.auction.gas
    assert auction.point
    reading.expect_eic(point, "identification", auction.point.eic, code="wrong_point")
    reading.check_direction(point, auction.point, exit=EXIT, entry=ENTRY)
    if period != (product := Interval(auction.period_start, auction.period_end)):
        message = _("%(auction)s is for %(period)s.") % {"auction": auction, "period": product}
        raise point.invalid(message, PERIOD, code="wrong_period")
    for name, fits in (
        (SPAN, gas.runtime in (point.choice(SPAN, codes.RUNTIMES), Runtime.FREE)),
        (AVAILABILITY, point.choice(AVAILABILITY, codes.IS_FIRM) == gas.is_firm),
        (BUNDLED, point.choice(BUNDLED, codes.YES_OR_NO) == gas.is_bundled),
    ):
        if not fits:
            bundling = _("bundled") if gas.is_bundled else _("unbundled")
            message = _("%(auction)s sells another product: %(product)s.")
            message %= {"auction": auction, "product": f"{gas.product_label}, {bundling}"}
            raise point.invalid(message, name, code="wrong_product")
    reading.expect_unit(point, V6.unit("quantity"), gas.unit)
    reading.expect_unit(point, V6.unit("price"), gas.unit)
    point.expect(V6.currency, offer.currency, code="wrong_currency")


def _figures(product: Node, offer: Offer) -> dict[str, Any]:
    """A figure that the document leaves out stays as it is."""
    point, gas = product.child("ConnectionPoint"), offer.auction.gas
    figures: dict[str, Any] = {
        "capacity": reading.quantity(point, QUANTITY),
        "reserve_price": point.decimal(RESERVE_PRICE),
    }
    for figure, name in STEPS.items():
        if not point.find(name):
            continue
        if gas.premium_kind == gas.PremiumKind.PERCENT:
            why = _("This auction's steps are in per cent. Enter them on the page or by API.")
            raise reading.unsupported(point, name, why)
        figures[figure] = point.decimal(name)
    if product.find(BID_LIMIT):
        figures["bid_limit"] = product.decimal(BID_LIMIT)
    if product.find(NOTES):
        figures["notes"] = product.optional(NOTES)
    return figures


def _remember(actor: Membership, product: Node, offer: Offer) -> None:
    """The operator's own name for the product comes back in its AUCRES."""
    field = "identification" if product.text("referenceCode") == "CT" else OWN_NAME
    if not product.find(field):
        return
    name, own = reading.identification(product, field), actor.organisation.eic
    last = queries.aliases(Alias.Kind.AUCTION, own).filter(subject_id=offer.auction_id).first()
    if last is None or last.name != name:
        Alias.objects.create(
            parties=[actor.organisation_id],
            kind=Alias.Kind.AUCTION,
            given_by=own,
            name=name,
            subject_id=offer.auction_id,
        )
