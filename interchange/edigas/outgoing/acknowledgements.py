"""ACKNOW. It echoes of the received document only what its own schema allows."""

from contextlib import suppress

from interchange.edigas import codes
from interchange.edigas.codes import Edition
from interchange.edigas.outgoing import writing
from interchange.edigas.outgoing.writing import Party
from interchange.exchange import xml
from interchange.exchange.registry import Verdict
from interchange.exchange.xml import Part, field, group
from portal.errors import Fault, Invalid, Refusal

ACCEPTED, FOR_INFORMATION, SYNTAX, SEMANTICS = "01G", "21G", "40G", "41G"
MAX_REASONS, MAX_TEXT = 100, 512
UNREADABLE = ("malformed", "dtd", "too_deep", "too_large", "unknown_kind", "bad_header")
_BY_REASON = {
    SYNTAX: UNREADABLE,
    "04G": ("gate_closed", "round_closed", "not_editable", "fixed", "past"),
    "14G": ("wrong_account",),
    "44G": ("not_validated", "not_approved", "not_entitled", "suspended", "terminated"),
    "45G": ("wrong_party",),
    "46G": ("wrong_point", "wrong_direction"),
    "47G": ("wrong_period",),
    "50G": ("old_revision",),
    "61G": ("wrong_sender", "forbidden"),
    "62G": ("wrong_unit",),
    "64G": ("mismatch", "wrong_product"),
    "65G": ("not_held",),
    "66G": ("unknown_reference",),
    "68G": ("unsupported", "no_revision"),
    "75G": ("wrong_currency",),
    "77G": ("out_of_range",),
}
REASONS = {code: reason for reason, own in _BY_REASON.items() for code in own}
ECHOED = {"5.1": ("ALN",), "6.1": ("ALN", "AMV", "ANR", "ANP", "AVG", "AMN")}


def acknowledge(edition: Edition, verdict: Verdict) -> bytes:
    if verdict.refusal:
        reasons = _reasons(verdict.refusal)
    else:
        assert verdict.done
        reasons = [(ACCEPTED, verdict.done.summary)]
        reasons += [(FOR_INFORMATION, warning.message) for warning in verdict.done.warnings]
    is_technical = reasons[0][0] == SYNTAX and not edition.is_old
    name = "code" if edition.is_old else "reasonCode"
    return writing.document(
        edition.acknowledgements,
        "Acknowledgement_Document",
        _received(edition, verdict),
        [
            group("Reason", field(name, code), field("text", text[:MAX_TEXT]))
            for code, text in reasons[:MAX_REASONS]
        ],
        code="AMU" if is_technical else "294",
        identification=verdict.id,
        validity="",
        issuer=Party(verdict.platform, codes.PLATFORM),
        recipient=Party.of(verdict.actor.organisation, edition),
        edition=edition,
        at=verdict.at,
    ).body


def _reasons(refusal: Refusal) -> list[tuple[str, str]]:
    faults = refusal.faults or [Fault("", refusal.message, refusal.code)]
    return [(_reason(fault), fault.message) for fault in faults]


def _reason(fault: Fault) -> str:
    if "line" in fault.where and fault.code in (
        "invalid",
        "required",
        "repeated",
        "unknown_element",
    ):
        return SYNTAX
    return REASONS.get(fault.code, SEMANTICS)


def _received(edition: Edition, verdict: Verdict) -> list[Part]:
    if (document := verdict.document) is None:
        return []
    version = created = None
    with suppress(Invalid):
        version = (
            number if 0 <= (number := document.integer("version")) <= codes.MAX_VERSION else None
        )
    with suppress(Invalid):
        created = xml.seconds(document.instant("creationDateTime"))
    code = document.peek(edition.document_code)
    return [
        field(f"receiving_Document.{name}", value)
        for name, value in (
            ("identification", verdict.header.id[: codes.ID_LENGTH]),
            ("version", version),
            (edition.document_code, code if code in ECHOED[edition.number] else None),
            ("creationDateTime", created),
        )
    ]
