"""Checks that several kinds of document share. Schemas are not at hand at run time."""

from collections.abc import Collection
from datetime import datetime, timedelta

from django.utils.translation import gettext as _

from auctions.network.models import Border
from interchange.entsoe import codes
from interchange.exchange.xml import Node
from participants.organisations.models import Membership
from participants.organisations.queries import platform

RECEIVER = "receiver_MarketParticipant.mRID"
SUBJECT = "subject_MarketParticipant.mRID subject_MarketParticipant.marketRole.type"
_HEADER = """mRID revisionNumber type createdDateTime domain.mRID
    sender_MarketParticipant.mRID sender_MarketParticipant.marketRole.type
    receiver_MarketParticipant.mRID receiver_MarketParticipant.marketRole.type"""


def check_header(actor: Membership, document: Node, *, types: Collection[str], others: str) -> None:
    """`others` names the root's children beyond those that every document has."""
    document.only(f"{_HEADER} {others}")
    for name in _HEADER.split():
        document.text(name)
    identification(document)
    if document.integer("revisionNumber") > codes.MAX_REVISION:
        raise document.invalid(_("It may be %d at most.") % codes.MAX_REVISION, "revisionNumber")
    document.expect("type", *types, code="wrong_type")
    document.instant("createdDateTime")
    require_own(actor, document, "subject_MarketParticipant.mRID")
    document.optional("subject_MarketParticipant.marketRole.type")


def identification(node: Node) -> str:
    return node.text("mRID", most=codes.ID_LENGTH)


def require_own(actor: Membership, node: Node, name: str) -> None:
    if node.optional(name):
        node.expect(name, actor.organisation.eic, code="wrong_sender")


def require_receiver(document: Node, *operators: str) -> None:
    """The platform, or one of the system operators for which it takes the document."""
    document.expect(RECEIVER, platform().eic, *operators, code="wrong_receiver")


def interval(node: Node, name: str) -> tuple[datetime, datetime]:
    found = node.child(name)
    found.only("start end")
    start, end = found.instant("start"), found.instant("end")
    if not 2000 <= start.year <= end.year <= 2200 or start >= end:
        message = _("It must end after it starts, between the years 2000 and 2200.")
        raise found.invalid(message, code="wrong_interval")
    return start, end


def limited_interval(node: Node, name: str, *, days: int) -> tuple[datetime, datetime]:
    start, end = interval(node, name)
    if end - start > timedelta(days=days, hours=1):
        raise node.invalid(_("It may span %d days at most.") % days, name, code="wrong_interval")
    return start, end


def status(node: Node, name: str) -> Node | None:
    """An element that holds its code as a `value`."""
    if found := node.find(name):
        found.only("value")
    return found


def unit_names(*quantities: str) -> str:
    """Later versions of each schema write Measurement where earlier ones write Measure."""
    return " ".join(name for each in quantities for name in _spellings(each))


def _spellings(quantity: str) -> list[str]:
    if not quantity:
        return ["measurement_Unit.name", "measure_Unit.name"]
    return [f"{quantity}_Measurement_Unit.name", f"{quantity}_Measure_Unit.name"]


def require_unit(series: Node, quantity: str, unit: str, *, optional: bool = False) -> None:
    given = [name for name in _spellings(quantity) if series.children(name)]
    for name in given or ([] if optional else _spellings(quantity)[:1]):
        series.expect(name, unit, code="wrong_unit")


def require_currency(series: Node, currency: str) -> None:
    if series.children("currency_Unit.name"):
        series.expect("currency_Unit.name", currency, code="wrong_currency")


def require_active_power(series: Node) -> None:
    series.expect("product", codes.ACTIVE_POWER, code="wrong_unit")
    require_unit(series, "", codes.MEGAWATT)


def zones(series: Node) -> dict[str, str]:
    """As the fields of a border. Power flows out of one domain, and into the other."""
    return {"from_eic": series.text("out_Domain.mRID"), "to_eic": series.text("in_Domain.mRID")}


def require_direction(series: Node, border: Border) -> None:
    if zones(series) != {"from_eic": border.from_eic, "to_eic": border.to_eic}:
        message = _("On %(border)s, out_Domain is %(out)s and in_Domain is %(in)s.")
        message %= {"border": border, "out": border.from_eic, "in": border.to_eic}
        raise series.invalid(message, "in_Domain.mRID", code="wrong_direction")


def refuse_features(series: Node, names: str) -> None:
    for name in names.split():
        if any(len(each.element) or each.optional() for each in series.children(name)):
            raise series.invalid(_("This market has no such feature."), name, code="unsupported")


def refuse_block(series: Node) -> None:
    if series.children("blockBid") and is_yes(series, "blockBid"):
        raise series.invalid(_("This market has no block bids."), "blockBid", code="unsupported")


def is_yes(node: Node, name: str) -> bool:
    return node.choice(name, {codes.YES: True, codes.NO: False})
