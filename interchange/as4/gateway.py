"""One end of an AS4 exchange on the ENTSOG profile. It knows no models."""

import base64
from typing import Any, Literal, NamedTuple

from django.conf import settings

from interchange.as4 import process
from interchange.as4.keys import Key

_CORE = "http://docs.oasis-open.org/ebxml-msg/ebms/v3.0/ns/core/200704"
SERVICE_TYPE = "http://edigas.org/service"
ACTION = "http://docs.oasis-open.org/ebxml-msg/as4/200902/action"
TEST_SERVICE, TEST_ACTION = f"{_CORE}/service", f"{_CORE}/test"  # ebMS 3.0, 5.2.2.8 and 5.2.2.9
INITIATOR, RESPONDER = f"{_CORE}/initiator", f"{_CORE}/responder"
SIGNAL_TYPE = "application/soap+xml; charset=utf-8"


class Header(NamedTuple):
    message_id: str
    sender: str
    sender_role: str
    receiver: str
    receiver_role: str
    service: str
    document_type: str
    agreement: str = ""
    service_type: str | None = SERVICE_TYPE
    action: str = ACTION

    @property
    def is_test(self) -> bool:
        return (self.service, self.action) == (TEST_SERVICE, TEST_ACTION)

    def as_test(self) -> "Header":
        return self._replace(
            sender_role=INITIATOR,
            receiver_role=RESPONDER,
            service=TEST_SERVICE,
            service_type=None,
            action=TEST_ACTION,
        )


class Package(NamedTuple):
    content_type: str
    body: bytes
    digests: list[dict[str, Any]]  # what was signed, which a receipt must repeat


class Opened(NamedTuple):
    header: Header
    payload: bytes
    receipt: bytes


class Rejected(Exception):
    """`signal` is the signed ebMS error that answers the message."""

    def __init__(self, error: str, signal: str) -> None:
        super().__init__(error)
        self.signal = base64.b64decode(signal)


class Proof(NamedTuple):
    kind: Literal["receipt", "error", "unproven"]
    detail: str


def agreement_between(first: str, second: str) -> str:
    """The name that the profile recommends for the first version of an agreement."""
    return "http://entsog.eu/communication/agreements/{}/{}/1".format(*sorted([first, second]))


def pack(key: Key, certificates: str, header: Header, payload: bytes) -> Package:
    packed = process.call(
        "pack",
        key=key.pem,
        certificates=certificates,
        header=header._asdict(),
        payload=_text(payload),
    )
    return Package(packed["content_type"], base64.b64decode(packed["body"]), packed["digests"])


def claimed_sender(content_type: str, body: bytes) -> str:
    return str(process.call("peek", content_type=content_type, body=_text(body))["sender"])


def unpack(key: Key, certificates: str, content_type: str, body: bytes) -> Opened:
    """Raises `Rejected` unless one of the certificates signed it, and it is within the limit."""
    opened = process.call(
        "unpack",
        key=key.pem,
        certificates=certificates,
        content_type=content_type,
        body=_text(body),
        limit=settings.MAX_UPLOAD_BYTES,
    )
    if "error" in opened:
        raise Rejected(**opened)
    payload, receipt = (base64.b64decode(opened[name]) for name in ("payload", "signal"))
    return Opened(Header(**opened["header"]), payload, receipt)


def rejection(key: Key, header: Header, problem: str, detail: str) -> Rejected:
    refusal = process.call(
        "refuse", key=key.pem, message_id=header.message_id, problem=problem, detail=detail
    )
    return Rejected(f"{refusal['error']}: {detail}", refusal["signal"])


def verify(certificates: str, signal: bytes, message_id: str, digests: list[Any]) -> Proof:
    proof = process.call(
        "verify",
        certificates=certificates,
        signal=_text(signal),
        message_id=message_id,
        digests=digests,
    )
    return Proof(**proof)


def _text(content: bytes) -> str:
    return base64.b64encode(content).decode()
