"""Acknowledgement_MarketDocument 8.1.

A fault whose `where` has `series` is reported at that series, and one that also has `start` and
`end` at that period of it.
"""

import re
from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _

from interchange.entsoe import codes
from interchange.exchange import xml
from interchange.exchange.operations import MAX_FAULTS
from interchange.exchange.registry import Header, Verdict
from interchange.exchange.xml import Part, field, group
from portal.errors import Fault, Invalid, Refusal

NAMESPACE = codes.FAMILY + "451-1:acknowledgementdocument:8:1"
ACCEPTED, REJECTED, SERIES_ERRORS, SERIES_REJECTED = "A01", "A02", "A03", "A20"
MARKET_RULES = "A59"  # for a refusal that has no code of its own
_CAUSES = {
    "A94": "malformed dtd too_deep too_large unknown_kind repeated",
    "A69": "required bad_header",
    "A51": "old_revision",
    "A78": "wrong_sender forbidden",
    "A53": "wrong_receiver",
    "A05": "not_approved suspended terminated",
    "A57": "gate_closed",
    "A10": "over_credit_limit",
}
REASONS = {cause: code for code, causes in _CAUSES.items() for cause in causes.split()}


def read_header(document: xml.Node) -> Header:
    return Header(
        id=document.peek("mRID"),
        revision=document.peek("revisionNumber"),
        sender=document.peek("sender_MarketParticipant.mRID"),
    )


def acknowledge(verdict: Verdict) -> bytes:
    sells = verdict.actor.organisation.kind == "system_operator"
    role = codes.Role.SYSTEM_OPERATOR if sells else codes.Role.CAPACITY_TRADER
    if verdict.refusal:
        outcome: Part = _rejection(verdict.refusal)
    elif verdict.done:
        outcome = [reason(ACCEPTED, verdict.done.summary), _reasons(verdict.done.warnings, "A95")]
    return xml.build(
        NAMESPACE,
        "Acknowledgement_MarketDocument",
        field("mRID", verdict.id),
        field("createdDateTime", xml.seconds(verdict.at)),
        party("sender", verdict.platform, codes.Role.CAPACITY_ALLOCATOR),
        party("receiver", verdict.actor.organisation.eic, role),
        _received(verdict),
        outcome,
    )


def party(name: str, eic: str, role: str = "") -> Part:
    return [
        xml.Element(f"{name}_MarketParticipant.mRID", eic, {"codingScheme": codes.EIC}),
        field(f"{name}_MarketParticipant.marketRole.type", role),
    ]


def reason(code: str, text: str = "") -> Part:
    return group("Reason", field("code", code), field("text", text[:512]))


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
    return [reason(REASONS.get(fault.code, otherwise), fault.message) for fault in faults]


def _period(fault: Fault) -> Part:
    bounds = [field(name, fault.where[name]) for name in ("start", "end")]
    return group("InError_Period", group("timeInterval", bounds), _reasons([fault]))
