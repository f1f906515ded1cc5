"""Acknowledgement_MarketDocument 8.1.

A fault whose `where` has `series` is reported at that series, and one that also has `start` and
`end` at that period of it.
"""

import re
from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _

from interchange.entsoe import codes, parts
from interchange.entsoe.parts import reason
from interchange.exchange import xml
from interchange.exchange.operations import MAX_FAULTS
from interchange.exchange.registry import Header, Verdict
from interchange.exchange.xml import Part, field, group
from portal.errors import Fault, Invalid, Refusal

NAMESPACE = codes.namespace("1", "acknowledgement", "8.1")
ACCEPTED, REJECTED, SERIES_ERRORS, SERIES_REJECTED = "A01", "A02", "A03", "A20"
MARKET_RULES = "A59"  # for a refusal that has no code of its own
_CAUSES = {
    "A04": "wrong_interval",
    "A05": "not_approved suspended terminated no_agreement",
    "A10": "over_credit_limit",
    "A22": "not_a_to_a",
    "A23": "wrong_direction",
    "A27": "over_offer over_rights no_rights",
    "A41": "wrong_resolution",
    "A42": "fraction too_small wrong_unit",
    "A46": "signed",
    "A49": "wrong_position",
    "A51": "old_revision",
    "A53": "wrong_receiver",
    "A55": "repeated_series",
    "A57": "gate_closed gate_not_open deadline_passed offer_final",
    "A61": "wrong_currency",
    "A62": "wrong_business",
    "A64": "unknown_entity entity_not_approved",
    "A65": "over_capacity technical_minimum",
    "A69": "required bad_header",
    "A76": "unknown_auction wrong_agreement unknown_reference",
    "A78": "wrong_sender forbidden not_your_border",
    "A79": "wrong_process",
    "A80": "wrong_domain",
    "A94": "malformed dtd too_deep too_large unknown_kind unknown_element repeated wrong_type",
    "A99": "cancelled",
    "B51": "price_limit negative_price",
}
REASONS = {cause: code for code, causes in _CAUSES.items() for cause in causes.split()}


def read_header(document: xml.Node) -> Header:
    return Header(
        id=document.peek("mRID"),
        revision=document.peek("revisionNumber"),
        sender=document.peek("sender_MarketParticipant.mRID"),
    )


def acknowledge(verdict: Verdict) -> bytes:
    if verdict.refusal:
        outcome: Part = _rejection(verdict.refusal)
    elif verdict.done:
        outcome = [reason(ACCEPTED, verdict.done.summary), _reasons(verdict.done.warnings, "A95")]
    return xml.build(
        NAMESPACE,
        "Acknowledgement_MarketDocument",
        field("mRID", verdict.id),
        field("createdDateTime", xml.seconds(verdict.at)),
        parts.eic("sender_MarketParticipant.mRID", verdict.platform),
        field("sender_MarketParticipant.marketRole.type", codes.Role.CAPACITY_ALLOCATOR),
        parts.party("receiver", verdict.actor.organisation),
        _received(verdict),
        outcome,
    )


def _received(verdict: Verdict) -> Iterator[Part]:
    """Only what the schema allows is repeated, so that the answer to anything is valid."""
    if verdict.document is None:
        return
    yield field("received_MarketDocument.mRID", verdict.header.id[: codes.ID_LENGTH])
    if re.fullmatch("[1-9][0-9]{0,2}", verdict.header.revision):
        yield field("received_MarketDocument.revisionNumber", verdict.header.revision)
    if verdict.done:  # its handler has checked the type
        yield field("received_MarketDocument.type", verdict.document.peek("type"))
    try:
        created = verdict.document.instant("createdDateTime")
    except Invalid:
        return
    if created.year >= 1000:
        yield field("received_MarketDocument.createdDateTime", xml.seconds(created))


def _rejection(refusal: Refusal) -> Iterator[Part]:
    faults = refusal.faults[:MAX_FAULTS] or [Fault("", refusal.message, refusal.code)]
    by_series: dict[str, list[Fault]] = {}
    for fault in faults:
        by_series.setdefault(str(fault.where.get("series", "")), []).append(fault)
    general = by_series.pop("", [])
    for series, found in by_series.items():
        yield group(
            "Rejected_TimeSeries",
            field("mRID", series[: codes.ID_LENGTH]),
            [_period(fault) for fault in found if "start" in fault.where],
            reason(SERIES_REJECTED),
            _reasons(found),
        )
    yield reason(REJECTED, _("Nothing was changed. %s") % refusal.message)
    if by_series:
        yield reason(SERIES_ERRORS)
    yield _reasons(general)


def _reasons(faults: Sequence[Fault], otherwise: str = MARKET_RULES) -> Part:
    return [reason(_code(fault, otherwise), fault.message) for fault in faults]


def _code(fault: Fault, otherwise: str) -> str:
    if fault.code == "too_large" and fault.field:  # a figure, and not the document
        return "B51" if fault.field == "price" else "A42"
    return REASONS.get(fault.code, otherwise)


def _period(fault: Fault) -> Part:
    bounds = [field(name, fault.where[name]) for name in ("start", "end")]
    return group("InError_Period", group("timeInterval", bounds), _reasons([fault]))
