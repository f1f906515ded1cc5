"""SURCAP: a network user's request (ANP), and an operator's decision on it (AVG)."""

import re

from django.utils.translation import gettext as _

from auctions.contracts.terms import Grade
from auctions.gas_bids.queries import by_codes
from auctions.network import places
from auctions.points.models import Point
from interchange.edigas import codes, queries
from interchange.edigas.codes import V6
from interchange.edigas.incoming import reading
from interchange.edigas.incoming.reading import Interval
from interchange.edigas.models import Alias
from interchange.exchange.registry import Done
from interchange.exchange.xml import Node
from participants.organisations.models import Membership
from portal.errors import Conflict
from trading.congestion.queries import surrenders
from trading.congestion.surrenders import operations
from trading.secondary import capacity
from trading.secondary.queries import own_contracts

REFERENCE, REQUEST = (
    "auction_Reference.identification",
    "surrenderDocument_Reference.identification",
)
POINT, UNIT = "connectionPoint.identification", "connectionPoint.measureUnit.unitOfMeasureCode"
PERIOD = "connectionPoint.period.timeInterval"
QUANTITY = "connectionPoint.period.surrendered_Quantity.amount"
SIDES = [f"connectionPoint.{side}Tso_MarketParticipant" for side in ("from", "to")]
EXIT, ENTRY = (f"{side}.identification" for side in SIDES)
HOLDERS = [f"{side}.crp_MarketParticipant.identification" for side in SIDES]
ACCOUNTS = [f"{side}.crp_MarketParticipant.account.identification" for side in SIDES]


def is_decision(document: Node) -> bool:
    return document.peek(V6.document_code) == "AVG"


def take_request(actor: Membership, document: Node) -> Done:
    own, name = actor.organisation, document.text("identification")
    period = _open(document, "ANP", V6.network_user)
    if document.find(V6.status):
        document.expect(V6.status, "70G", code="unsupported")  # requested
    if earlier := queries.aliases(Alias.Kind.SURRENDER, own.eic).filter(name=name).first():
        message = _("This is %s, which cannot be changed. Withdraw it, and send a new document.")
        raise Conflict(message % surrenders().get(pk=earlier.subject_id), code="no_revision")
    point, grade, contract = _capacity(actor, document, period)
    _check_place(document, point, grade, own.eic)
    surrender = operations.submit(
        actor=actor,
        point=point,
        grade=grade,
        start=period.start,
        end=period.end,
        quantity=reading.quantity(document, QUANTITY),
        contract=contract,
        balancing_groups=[code.upper() for code in map(document.optional, ACCOUNTS) if code],
    )
    Alias.objects.create(
        parties=[own.pk],
        kind=Alias.Kind.SURRENDER,
        given_by=own.eic,
        name=name,
        subject_id=surrender.pk,
    )
    summary = _("%(number)s awaits its operators' approval: %(terms)s.")
    summary %= {"number": surrender.number, "terms": surrender.summary}
    return Done(summary, surrender.get_absolute_url())


def take_decision(actor: Membership, document: Node) -> Done:
    period = _open(document, "AVG", codes.OPERATOR, REQUEST)
    number = re.fullmatch(r"SU-([0-9]{1,12})", document.text(REQUEST))
    if not (surrender := number and surrenders().filter(pk=number[1]).first()):
        message = _("Give the number of a surrender at one of your points, such as SU-0000012.")
        raise document.invalid(message, REQUEST, code="unknown_reference")
    _check_place(document, surrender.point, surrender.kind_of_capacity, surrender.organisation.eic)
    if (*period, reading.quantity(document, QUANTITY)) != tuple(surrender.run):
        message = _("A decision is on the whole surrender: %s.") % surrender.summary
        raise document.invalid(message, QUANTITY, code="mismatch")
    if document.expect(V6.status, codes.CONFIRMED, codes.NOT_AWARDED) == codes.CONFIRMED:
        operations.approve(actor=actor, surrender=surrender)
        summary = _("You have approved %s.")
    else:
        reason = _("Rejected by the Edig@s document %s.") % document.text("identification")
        operations.reject(actor=actor, surrender=surrender, reason=reason)
        summary = _("You have rejected %s.")
    return Done(summary % surrender.number, surrender.get_absolute_url())


def _open(document: Node, code: str, role: str, *more: str) -> Interval:
    if document.peek(V6.document_code) != code:  # before its other elements are found wanting
        document.expect(V6.document_code, "ANP", "AVG", code="unsupported")
    fields = [REFERENCE, V6.status, "user_Reference.identification", POINT, UNIT, PERIOD, QUANTITY]
    fields += [EXIT, ENTRY, *HOLDERS, *ACCOUNTS, *more]
    sale = ("clearing_Price.amount", "currency.currencyCode", "currency.exchangeRate")
    lacking = {
        f"connectionPoint.{name}": _("The auction that sells the capacity again decides this.")
        for name in (*sale, "period.sold_Quantity.amount")
    }
    validity = reading.open_document(document, code, [role], fields=fields, lacking=lacking)
    return reading.period(document, PERIOD, validity)


def _capacity(actor: Membership, document: Node, period: Interval) -> tuple[Point, Grade, str]:
    """By a contract's number, the auction that it was won in, or an auction of such capacity."""
    name, eic = document.text(REFERENCE), document.text(POINT)
    deals = [
        deal
        for deal in own_contracts(actor.organisation)
        if name == deal.reference or name in capacity.numbers(deal)
    ]
    if len(deals) > 1:  # a route, or several gas years
        fitting = [d for d in deals if d.start <= period.start < d.end]
        deals = [d for d in fitting if d.statements[0].point_eic == eic] or deals[:1]
    if len(deals) > 1:
        message = _("You have several contracts from it. Give the number of one: %s.")
        message %= ", ".join(deal.number(0) for deal in deals[:10])
        raise document.invalid(message, REFERENCE, code="ambiguous")
    if deals:
        point = places.by_key(deals[0].place_key)
        assert isinstance(point, Point)
        return point, Grade.of(deals[0].grade), deals[0].number(0)
    if (auction := by_codes([name]).get(name)) is None or auction.point is None:
        message = _("“%s” is no gas auction, and no running contract of yours.") % name[:40]
        raise document.invalid(message, REFERENCE, code="unknown_reference")
    return auction.point, Grade.sold_in(auction.gas), ""


def _check_place(document: Node, point: Point, grade: Grade, holder: str) -> None:
    reading.expect_eic(document, POINT, point.eic, code="wrong_point")
    reading.expect_unit(document, UNIT, grade.unit)
    reading.check_direction(document, point, exit=EXIT, entry=ENTRY)
    for name in HOLDERS:
        if document.find(name):
            reading.expect_eic(document, name, holder)
