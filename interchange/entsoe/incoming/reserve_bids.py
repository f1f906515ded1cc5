"""ReserveBid_MarketDocument: balancing energy offers.

A bid's quantity is an amount of MW, while an offer's step is a level. So a period's bids are
stacked in merit order: upward from zero, cheapest first, and downward from the entity's capacity,
dearest first. That is where the merit order starts them, so it shows the quantities as bid.
"""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal
from functools import cache, partial
from typing import NamedTuple

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from interchange.entsoe import codes
from interchange.entsoe.incoming import curves, fields
from interchange.entsoe.incoming.domains import HEADER, Domains
from interchange.entsoe.incoming.findings import Findings
from interchange.exchange.registry import Done
from interchange.exchange.xml import Node
from participants.organisations.models import Membership
from portal import formats
from portal.errors import Fault
from portal.periods import Slot
from trading.balancing import days
from trading.balancing.entities import operations as entities
from trading.balancing.entities import queries
from trading.balancing.models import Area, Channel, Entity, Status
from trading.balancing.offers.operations import submit
from trading.balancing.offers.queries import Entries, Sheet, entries_of
from trading.mechanisms import balancing as rules

MAX_DAYS = days.HORIZON.days + 1
_PERIOD = "reserveBid_Period.timeInterval"
_DOCUMENT = f"process.processType {_PERIOD} {fields.SUBJECT} Bid_TimeSeries"
_LACKING = """linkedBidsIdentification exclusiveBidsIdentification inclusiveBidsIdentification
    Linked_BidTimeSeries stepIncrementQuantity activation_ConstraintDuration.duration
    resting_ConstraintDuration.duration minimum_ConstraintDuration.duration
    maximum_ConstraintDuration.duration validity_Period.timeInterval"""
_SERIES = f"""mRID auction.mRID businessType acquiring_Domain.mRID connecting_Domain.mRID
    provider_MarketParticipant.mRID {fields.unit_names("quantity", "price", "energyPrice")}
    currency_Unit.name divisible multipartBidIdentification blockBid status priority
    registeredResource.mRID flowDirection.direction marketAgreement.type marketAgreement.mRID
    marketAgreement.createdDateTime standard_MarketProduct.marketProductType
    original_MarketProduct.marketProductType mktPSRType.psrType Period AvailableBiddingZone_Domain
    Reason ProcuredFor_MarketParticipant SharedWith_MarketParticipant
    ExchangedWith_MarketParticipant {_LACKING}"""
_POINT = "position quantity.quantity minimum_Quantity.quantity price.amount energy_Price.amount"
_BY_PROCESS: dict[str, rules.Product] = {"A51": "afrr", "A47": "mfrr"}
_BY_BUSINESS: dict[str, rules.Product] = {"A96": "afrr", "A97": "mfrr"}
_DIRECTIONS: dict[str, rules.Direction] = {"A01": "up", "A02": "down"}
_IS_AVAILABLE = {"A06": True, "A11": False, "A09": False, "A13": False}


class _Bid(NamedTuple):
    quantity: Decimal
    price: Decimal
    indivisible: bool
    series: str


Periods = dict[int, list[_Bid]]


def take(actor: Membership, document: Node) -> Done:
    fields.check_header(actor, document, types=["A37"], others=_DOCUMENT)
    start, end = fields.limited_interval(document, _PERIOD, days=MAX_DAYS)
    reader, findings = curves.Curves(start, end, gaps=True), Findings()
    own = list(queries.entities().filter(provider=actor.organisation, status=Status.APPROVED))
    calendar, domains = cache(partial(_calendar, start, end)), Domains()
    sheets: defaultdict[Sheet, Periods] = defaultdict(dict)
    names: defaultdict[Sheet, dict[str, None]] = defaultdict(dict)

    def read(name: str, series: Node) -> None:
        series.only(_SERIES)
        entity, product = _entity(series, own), _product(document, series)
        direction = series.choice("flowDirection.direction", _DIRECTIONS, code="unsupported")
        _check_terms(actor, series, entity)
        domains.require_resource(series, entity.area)
        status = fields.status(series, "status")
        available = status.choice("value", _IS_AVAILABLE, code="unsupported") if status else True
        point = partial(_point, name, fields.is_yes(series, "divisible"))
        grid, day_at = calendar(entity.area)
        for index, bid in reader.read(series, grid, point).items():
            sheet = Sheet(entity, day_at[index].day, product, direction)
            bids = sheets[sheet].setdefault(grid.slots[index].number, [])
            bids += [bid] if bid and available else []
            names[sheet][name] = None

    findings.read_each(document, "Bid_TimeSeries", read)
    domains.require_areas(document, HEADER, (sheet.entity.area for sheet in sheets))
    fields.require_receiver(document, *{sheet.entity.area.operator.eic for sheet in sheets})
    _lock({sheet.entity for sheet in sheets})
    receipts = []
    warnings: list[Fault] = []
    for sheet, periods in sheets.items():
        for bids in periods.values():
            bids.sort(key=lambda bid: bid.price if sheet.direction == "up" else -bid.price)
        entries = {number: list(_levels(sheet, bids)) for number, bids in periods.items()}
        standing = sheet.versions().first()
        if not (standing or any(entries.values())):
            continue  # nothing offered, and nothing to withdraw
        warnings += _displaced(sheet, entries, entries_of(standing))
        with findings.of(*names[sheet], locate=partial(_locate, sheet, periods)):
            receipts.append(
                submit(actor=actor, sheet=sheet, entries=entries, channel=Channel.MESSAGE)
            )
    findings.refuse()
    if not receipts:
        raise document.invalid(_("There is no offer to register."), code="empty")
    summary = _("Balancing offers registered, receipt %s.") % ", ".join(map(str, receipts))
    return Done(summary, receipts[0].get_absolute_url(), warnings)


def _displaced(sheet: Sheet, entries: Entries, standing: Entries) -> Iterator[Fault]:
    """Other platforms add a document's bids to those that stand. Here it replaces them."""
    if count := sum(standing.get(n, []) not in ([], steps) for n, steps in entries.items()):
        message = ngettext(
            "All earlier steps of %(entity)s are replaced in %(count)d period of %(day)s.",
            "All earlier steps of %(entity)s are replaced in %(count)d periods of %(day)s.",
            count,
        )
        facts = {"entity": sheet.entity.code, "count": count, "day": formats.day(sheet.day)}
        yield Fault("", message % facts, "replaced")


def _lock(named: set[Entity]) -> None:
    """Areas before entities, each in one order. It also reads the entities' capacity afresh."""
    for area in sorted({entity.area for entity in named}, key=lambda area: area.pk):
        days.lock_area(area, shared=True)
    for entity in sorted(named, key=lambda entity: entity.pk):
        entities.lock(entity)


def _entity(series: Node, own: list[Entity]) -> Entity:
    code = series.text("registeredResource.mRID")
    found = {entity.area.code: entity for entity in own if entity.code == code.upper()}
    if not found:
        message = _("You have no approved balancing entity with the code “%s”.") % code[:60]
        raise series.invalid(message, "registeredResource.mRID", code="unknown_entity")
    if len(found) > 1:
        return series.choice("auction.mRID", found, code="unknown_entity")
    return next(iter(found.values()))


def _product(document: Node, series: Node) -> rules.Product:
    business = series.expect("businessType", "B74", *_BY_BUSINESS, code="wrong_business")
    if business not in _BY_BUSINESS:
        return document.choice("process.processType", _BY_PROCESS, code="wrong_process")
    product = _BY_BUSINESS[business]
    if _BY_PROCESS.get(document.optional("process.processType"), product) != product:
        message = _("It names another product than the document's process type.")
        raise series.invalid(message, "businessType", code="wrong_business")
    return product


def _check_terms(actor: Membership, series: Node, entity: Entity) -> None:
    fields.require_own(actor, series, "provider_MarketParticipant.mRID")
    fields.require_unit(series, "quantity", codes.MEGAWATT)
    for price in ("price", "energyPrice"):
        fields.require_unit(series, price, codes.MEGAWATT_HOUR, optional=True)
    fields.require_currency(series, entity.area.market.currency)
    fields.refuse_block(series)
    fields.refuse_features(series, _LACKING)


def _point(name: str, divisible: bool, point: Node) -> _Bid | None:
    point.only(_POINT)
    if not (quantity := curves.quantity(point, "quantity.quantity")):
        return None
    if point.children("price.amount") and point.children("energy_Price.amount"):
        message = _("This market pays for energy only. Give energy_Price.amount alone.")
        raise point.invalid(message, "price.amount", code="unsupported")
    price = point.decimal(
        "price.amount" if point.children("price.amount") else "energy_Price.amount"
    )
    least = "minimum_Quantity.quantity"
    minimum = point.decimal(least) if point.children(least) else 0
    if minimum not in (0, quantity):
        message = _("A step is wholly divisible or indivisible: give zero, or the quantity.")
        raise point.invalid(message, least, code="unsupported")
    return _Bid(quantity, price, not divisible or minimum == quantity, name)


def _levels(sheet: Sheet, bids: list[_Bid]) -> Iterator[rules.Entered]:
    level, sign = (Decimal(0), 1) if sheet.direction == "up" else (sheet.entity.capacity_mw, -1)
    for bid in bids:
        level += sign * bid.quantity
        yield rules.Entered(level, bid.price, bid.indivisible)


def _calendar(
    start: datetime, end: datetime, area: Area
) -> tuple[curves.Grid, list[days.DispatchDay]]:
    """The dispatch periods of the days that the period touches, and each one's day."""
    touched = [days.DispatchDay(area, day) for day in curves.days(start, end, area.market)]
    grid = curves.Grid([period for day in touched for period in day.periods], area.market.zone)
    return grid, [day for day in touched for _period in day.periods]


def _locate(sheet: Sheet, periods: Periods, fault: Fault) -> tuple[list[str], Slot | None]:
    if not (number := int(fault.where.get("period", 0))):
        return [], None
    bids, step = periods[number], int(fault.where.get("step", 0))
    concerned = [bids[step - 1]] if step else bids
    return [bid.series for bid in concerned], sheet.where.period(number)
