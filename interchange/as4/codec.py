"""The ENTSOG profile on top of the `as4` package, which signs, encrypts and verifies.

This is a program of its own, for an interpreter that has `requirements.txt`: it imports nothing of
Tieline or Django. It reads one call on each line of JSON, and writes one answer. Bytes are base64.
It uses the package's internals, so read a new version's source before you raise the pin.
"""

import base64
import functools
import gzip
import json
import sys
from datetime import UTC, datetime
from types import SimpleNamespace
from typing import Any

import as4
from as4 import errors
from as4.core.message import AS4Message
from as4.core.receipt import AS4Receipt
from as4.models.common import NAMESPACES
from as4.models.dsig.reference import ComparableReferenceFields
from as4.models.ebms import message_info
from as4.models.ebms import user_message as eb
from as4.models.soap.envelope import Envelope
from as4.profiles.peppol.message import PeppolAS4Message
from as4.profiles.peppol.profile import PeppolAS4Profile
from as4.utils.cipher_handler import CipherHandler
from as4.utils.mime_handler import MIMEHandler
from as4.utils.xml_parser import parse_xml
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import padding
from lxml import etree

EIC = "http://www.entsoe.eu/eic-codes/eic-party-codes-x"
DOCUMENT_TYPE = "EDIGASDocumentType"
MAX_ENVELOPE = 128 * 1024
MAX_PARTS = 20
_USER_MESSAGE = "S12:Header/eb3:Messaging/eb3:UserMessage"
_CONVERSATION = f"{{{NAMESPACES['eb3']}}}ConversationId"

Json = dict[str, Any]


class Other(errors.BaseProfileLevelException):
    description = "The message was not processed."


_PROBLEMS = {
    "inconsistent": errors.BaseValueInconsistentException,
    "other": Other,
}
_read_element = Envelope.element_to_dict.__func__


def _read_with_empty_conversation(cls: type, element: etree._Element) -> Json:
    """The profile wants an empty ConversationId, which the package's model refuses."""
    fields: Json = _read_element(cls, element)
    return {"#text": ""} | fields if element.tag == _CONVERSATION else fields


Envelope.element_to_dict = classmethod(_read_with_empty_conversation)


class EntsogMessage(PeppolAS4Message):
    """Peppol's builder has the right security header. Only its ebMS header is replaced."""

    @classmethod
    def get_user_message(cls, *, builder_args: Any, references: Any, **parties: Any) -> Any:
        header = builder_args.header
        properties = {
            "MimeType": "application/xml",
            "CompressionType": "application/gzip",
            DOCUMENT_TYPE: header["document_type"],
        }
        part = eb.PartInfo(
            href=f"cid:{references.encrypted_data_attachment_mapping()[0]}",
            part_properties=eb.PartProperties(
                properties=[eb.Property(name=n, value=v) for n, v in properties.items() if v]
            ),
        )

        def party(side: str) -> Json:
            party_id = eb.PartyId(value=header[side], type_value=EIC)
            return {"party_id": party_id, "role": eb.Role(value=header[f"{side}_role"])}

        agreement = header["agreement"]
        return eb.UserMessage(
            message_info=message_info.MessageInfo(
                timestamp=message_info.Timestamp(value=datetime.now(UTC)),
                message_id=message_info.MessageId(value=references.message_id),
            ),
            party_info=eb.PartyInfo(
                party_from=eb.PartyFrom(**party("sender")), party_to=eb.PartyTo(**party("receiver"))
            ),
            collaboration_info=eb.CollaborationInfo(
                agreement_ref=eb.AgreementRef(value=agreement) if agreement else None,
                service=eb.Service(value=header["service"], type_value=header["service_type"]),
                action=eb.Action(value=header["action"]),
                conversation_id=eb.ConversationId(value=""),
            ),
            payload_info=eb.PayloadInfo(part_info=[part]),
        )


def _text(content: bytes) -> str:
    return base64.b64encode(content).decode()


@functools.lru_cache(4)
def _local(pem: str) -> Any:
    key = as4.AS4LocalPrivateKey(serialization.load_pem_private_key(pem.encode(), None))
    certificate = x509.load_pem_x509_certificate(pem.encode())
    return as4.AS4InternalParty(
        identity=as4.AS4PartyIdentity(party_id=""),
        credentials=as4.AS4InternalCredentials(certificate=certificate, private_key=key),
    )


def _certificates(pem: str) -> list[x509.Certificate]:
    return x509.load_pem_x509_certificates(pem.encode()) if pem else []


def _envelope(content: bytes) -> etree._Element:
    """Refuse what could make the header that is read differ from the one that was signed.

    The package accepts a signature over any eb:Messaging, wherever it stands, and stops reading a
    value at a comment, which a signature does not cover.
    """
    if len(content) > MAX_ENVELOPE:
        raise errors.BaseInvalidHeaderException("The SOAP envelope is too large")
    try:
        root = parse_xml(content)
    except etree.XMLSyntaxError:
        raise errors.MalformedSoapEnvelopeException from None
    if root.getroottree().docinfo.doctype:
        raise errors.BaseInvalidHeaderException("The SOAP envelope has a DTD")
    if root.xpath("/*//comment() | /*//processing-instruction()"):
        raise errors.BaseInvalidHeaderException("The SOAP envelope holds a comment or instruction")
    for name in ("eb3:Messaging", "S12:Body"):
        if len(root.findall(f".//{name}", NAMESPACES)) != 1:
            raise errors.BaseInvalidHeaderException(f"The envelope must hold one {name}")
    return root


def _parts(content_type: str, body: bytes) -> tuple[bytes, dict[str, bytes]]:
    # The MIME parser is slow on short lines. Base64 has two line-end bytes in 66, ciphertext fewer.
    line_ends = body.count(b"\n") + body.count(b"\r")
    if body.count(b"\n--") > MAX_PARTS or line_ends > 5000 + len(body) // 30:
        raise errors.BaseMimeInconsistencyException("The message has too many parts or lines")
    package = MIMEHandler.payload_from_request({"Content-Type": content_type}, body)
    parts: tuple[bytes, dict[str, bytes]] = PeppolAS4Profile.unpack_message(package)
    return parts


def pack(*, key: str, certificates: str, header: Json, payload: str) -> Json:
    """Compress, sign, and encrypt for the first of the certificates."""
    remote = as4.AS4ExternalParty(
        identity=as4.AS4PartyIdentity(party_id=header["receiver"]),
        credentials=as4.AS4BaseCredentials(certificate=_certificates(certificates)[0]),
    )
    references = as4.AS4References(message_id=header["message_id"])
    attachment = references.encrypted_data_attachment_mapping()[0]
    compressed = gzip.compress(base64.b64decode(payload))
    session_key, encrypted = CipherHandler.encrypt_payload(compressed)
    # The package makes this call only in the method that also adds Peppol's business envelope.
    oaep = padding.OAEP(padding.MGF1(hashes.SHA256()), hashes.SHA256(), None)
    wrapped_key = remote.credentials.rsa_public_key.encrypt(session_key, oaep)
    arguments = SimpleNamespace(header=header, namespace_map=NAMESPACES)
    envelope = EntsogMessage.get_soap_envelope(
        _local(key), remote, arguments, references, wrapped_key, {attachment: compressed}
    )
    message = EntsogMessage(soap_envelope=envelope, mime_attachments={attachment: encrypted})
    body, boundary = message.get_request_data()
    return {
        "content_type": message.get_http_headers(boundary)["Content-Type"],
        "body": _text(body),
        "digests": [reference.model_dump() for reference in message.signed_references],
    }


def peek(*, content_type: str, body: str) -> Json:
    """Who the sender claims to be, so that the caller can find its certificates."""
    try:
        root = _envelope(_parts(content_type, base64.b64decode(body))[0])
    except Exception:  # `unpack` says what is wrong
        return {"sender": ""}
    path = f"{_USER_MESSAGE}/eb3:PartyInfo/eb3:From/eb3:PartyId"
    return {"sender": root.findtext(path, "", NAMESPACES).strip()}


def unpack(*, key: str, certificates: str, content_type: str, body: str, limit: int) -> Json:
    """The header and the payload with a receipt for them, or an error and its signal."""
    trusted = _certificates(certificates)

    def signer(party: Any, embedded: x509.Certificate) -> x509.Certificate:
        if embedded not in trusted:
            raise as4.UntrustedSignerError
        return embedded

    policy = as4.SecurityPolicy(signer_resolver=signer, maximum_decompressed_size=limit)
    context, message_id = as4.AS4ParseContext(local_party=_local(key), security_policy=policy), ""
    try:
        soap, attachments = _parts(content_type, base64.b64decode(body))
        _envelope(soap)
        message = AS4Message.parse(context, soap, attachments)
        message_id = message.message_id
        if message.parse_error:
            raise message.parse_error
        header, payload = _contents(message)
    except errors.BaseAS4ReceiptableError as error:
        return _error(key, message_id, error)
    except Exception:  # the package lets some faults through, such as a damaged certificate
        return _error(key, message_id, errors.BaseInvalidHeaderException("It cannot be read"))
    receipt = AS4Receipt.for_message(message, _local(key)).get_request_data()[1]
    return {"header": header, "payload": _text(payload), "signal": _text(receipt)}


def _contents(message: Any) -> tuple[Json, bytes]:
    user = message.soap_envelope.header.messaging.user_message
    sender, receiver = user.party_info.party_from, user.party_info.party_to
    if {sender.party_id.type_value, receiver.party_id.type_value} != {EIC}:
        raise errors.BaseValueInconsistentException(f"Each PartyId must have the type {EIC}")
    part, *others = user.payload_info.part_info
    payload = message.decrypted_data.get((part.href or "").removeprefix("cid:"))
    if others or payload is None:
        raise errors.BasePolicyNoncomplianceException("Send exactly one part, and encrypt it")
    properties = {each.name: each.value for each in part.part_properties.properties}
    about = user.collaboration_info
    header = {
        "message_id": message.message_id,
        "sender": sender.party_id.value,
        "sender_role": sender.role.value,
        "receiver": receiver.party_id.value,
        "receiver_role": receiver.role.value,
        "service": about.service.value,
        "service_type": about.service.type_value,
        "action": about.action.value,
        "agreement": about.agreement_ref.value if about.agreement_ref else "",
        "document_type": properties.get(DOCUMENT_TYPE, ""),
    }
    return header, payload


def refuse(*, key: str, message_id: str, problem: str, detail: str) -> Json:
    return _error(key, message_id, _PROBLEMS[problem](detail))


def _error(key: str, message_id: str, error: Any) -> Json:
    signal = AS4Receipt.create_error_signal_from_exception(
        error, _local(key), referenced_message_id=message_id
    )
    return {
        "error": f"{error.error_code} {error.short_description}",
        "signal": _text(signal.get_request_data()[1]),
    }


def verify(*, certificates: str, signal: str, message_id: str, digests: list[Json]) -> Json:
    """Whether a signal is the partner's `receipt` for these digests, its `error` or `unproven`."""
    content, reason = base64.b64decode(signal), "The partner has no valid certificate"
    sent = [ComparableReferenceFields(**each) for each in digests]
    for certificate in _certificates(certificates):
        try:
            _envelope(content)
            answer = AS4Receipt.parse(content, certificate)
            if answer.original_message_id != message_id:
                return {"kind": "unproven", "detail": "The signal is about another message"}
            if error := answer.error:
                detail = error.error_detail.value if error.error_detail else ""
                text = f"{error.error_code} {error.short_description or ''}: {detail}"
                return {"kind": "error", "detail": text}
            answer.verify_non_repudiation(sent)
        except Exception as failure:
            reason = str(failure).splitlines()[0] if str(failure) else type(failure).__name__
        else:
            return {"kind": "receipt", "detail": ""}
    return {"kind": "unproven", "detail": reason[:200]}


def main() -> None:
    calls = {call.__name__: call for call in (pack, peek, unpack, refuse, verify)}
    for line in sys.stdin:
        arguments = json.loads(line)
        print(json.dumps(calls[arguments.pop("call")](**arguments)), flush=True)


if __name__ == "__main__":
    main()
