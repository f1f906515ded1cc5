"""What all incoming documents share. Nothing that a document asks for is passed over."""

from collections.abc import Collection, Mapping
from datetime import datetime
from typing import NamedTuple

from django.utils.translation import gettext as _

from auctions.mechanisms.gas_calendar.days import ZONE
from auctions.points.models import Point, Side
from interchange.edigas import codes
from interchange.edigas.codes import V6, Edition
from interchange.exchange.registry import Header
from interchange.exchange.xml import Node, minutes
from participants.organisations.queries import platform
from portal import formats
from portal.errors import Invalid

ISSUER = "issuer_MarketParticipant.identification"
RECIPIENT = "recipient_MarketParticipant.identification"


class Interval(NamedTuple):
    start: datetime
    end: datetime

    def __str__(self) -> str:
        return f"{minutes(self.start)}/{minutes(self.end)}"

    @property
    def label(self) -> str:
        return formats.period(self.start, self.end, ZONE)


def read_header(document: Node) -> Header:
    return Header(document.peek("identification"), document.peek("version"), document.peek(ISSUER))


def open_document(
    document: Node,
    code: str,
    roles: Collection[str],
    *,
    fields: Collection[str],
    lacking: Mapping[str, str] | None = None,
    edition: Edition = V6,
    operators: Collection[str] = (),
) -> Interval:
    """Check the header and return its validity. `operators` are EICs that it may be sent to."""
    header = ["identification", "version", "creationDateTime", "validityPeriod", ISSUER, RECIPIENT]
    header += [edition.document_code, edition.role("issuer"), edition.role("recipient")]
    document.only(*header, *fields, lacking=lacking)
    identification(document)
    if document.integer("version") > codes.MAX_VERSION:
        raise document.invalid(_("It is at most %d.") % codes.MAX_VERSION, "version")
    document.expect(edition.document_code, code, code="unsupported")
    document.instant("creationDateTime")
    eic(document, ISSUER)
    document.expect(edition.role("issuer"), *roles, code="wrong_sender")
    expect_eic(document, RECIPIENT, platform().eic, *operators)
    role = codes.OPERATOR if operators else codes.PLATFORM  # TRAADV knows no platform
    document.expect(edition.role("recipient"), role, code="wrong_party")
    return interval(document, "validityPeriod")


def identification(node: Node, name: str = "identification") -> str:
    return node.text(name, most=codes.ID_LENGTH)


def eic(node: Node, name: str, *, code: str = "wrong_party") -> str:
    text = node.text(name)
    if node.child(name).attribute("codingScheme") != codes.EIC:
        raise node.invalid(_("Give an EIC, with the codingScheme 305."), name, code=code)
    return text


def expect_eic(node: Node, name: str, *eics: str, code: str = "wrong_party") -> str:
    eic(node, name, code=code)
    return node.expect(name, *eics, code=code)


def interval(node: Node, name: str) -> Interval:
    text = node.text(name)
    try:
        start, end = (datetime.strptime(each, "%Y-%m-%dT%H:%M%z") for each in text.split("/"))
    except ValueError:
        message = _("“%s” is not a period such as 2027-03-01T05:00Z/2027-03-02T05:00Z.")
        raise node.invalid(message % text[:60], name) from None
    if not (start.year >= 2000 and start < end):
        message = _("A period starts in the year 2000 or later, and ends after it starts.")
        raise node.invalid(message, name, code="wrong_period")
    return Interval(start, end)


def period(node: Node, name: str, validity: Interval) -> Interval:
    """That of some capacity. It lies within the document's validity."""
    found = interval(node, name)
    if found.start < validity.start or found.end > validity.end or found.end.year >= 2200:
        message = _("It must lie within the validityPeriod, and end before the year 2200.")
        raise node.invalid(message, name, code="wrong_period")
    return found


def quantity(node: Node, name: str) -> int:
    amount = node.decimal(name)
    if amount < 0 or amount != int(amount):
        message = _("Capacity is in whole units, zero or more, and %s is not.") % f"{amount:f}"
        raise node.invalid(message, name, code="out_of_range")
    return int(amount)


def expect_unit(node: Node, name: str, unit: str) -> None:
    """Nothing is converted."""
    if node.choice(name, codes.UNITS, code="wrong_unit") != unit:
        raise node.invalid(_("This capacity is in %s.") % unit, name, code="wrong_unit")


def check_direction(node: Node, point: Point, *, exit: str, entry: str) -> None:
    """`exit` and `entry` are the optional elements that name the operators."""
    for name, side, operator in (
        (exit, Side.EXIT, point.exit_operator),
        (entry, Side.ENTRY, point.entry_operator),
    ):
        if node.find(name) and eic(node, name) != (operator.eic if operator else None):
            message = _("At %(point)s, the operator of this side (%(side)s) is %(eic)s.")
            facts = {"point": point, "side": side.label, "eic": operator.eic if operator else "–"}
            raise node.invalid(message % facts, name, code="wrong_direction")


def unsupported(node: Node, name: str, why: str) -> Invalid:
    return node.invalid(why, name, code="unsupported")
