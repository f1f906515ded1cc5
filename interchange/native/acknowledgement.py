"""Acknowledgement_Document. Its codes are those of the API's problem documents."""

from interchange.exchange import xml
from interchange.exchange.models import ID_LENGTH, Outcome
from interchange.exchange.operations import MAX_FAULTS
from interchange.exchange.registry import Header, Verdict
from interchange.exchange.xml import Part, field, group
from interchange.native.schema import NAMESPACE
from portal.errors import Fault

CODE = "LINEPACK-ACK"  # AS4 states it as the document's type


def read_header(document: xml.Node) -> Header:
    return Header(*map(document.peek, ("identification", "version", "sender")))


def acknowledge(verdict: Verdict) -> bytes:
    if refusal := verdict.refusal:
        outcome, summary = Outcome.REFUSED, refusal.message
        reasons = refusal.faults or [Fault("", refusal.message, refusal.code)]
    elif done := verdict.done:
        outcome, summary, reasons = Outcome.ACCEPTED, done.summary, list(done.warnings)
    return xml.build(
        NAMESPACE,
        "Acknowledgement_Document",
        field("identification", verdict.id),
        field("documentCode", CODE),
        field("createdAt", xml.seconds(verdict.at)),
        field("sender", verdict.platform),
        field("receiver", verdict.actor.organisation.eic),
        field("receivedIdentification", verdict.header.id[:ID_LENGTH]),
        field("receivedVersion", verdict.header.revision[:ID_LENGTH]),
        field("outcome", outcome.value),
        field("summary", summary),
        map(_reason, reasons[:MAX_FAULTS]),
    )


def _reason(fault: Fault) -> Part:
    return group(
        "Reason",
        field("code", fault.code),
        field("path", fault.field),
        field("line", fault.where.get("line")),
        field("text", fault.message),
    )
