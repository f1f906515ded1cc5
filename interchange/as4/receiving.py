"""Incoming AS4 messages. The receipt follows the commit, and the acknowledgement is pushed."""

import contextlib
import hashlib

from django.db import transaction
from django.utils.translation import gettext as _
from django_scopes import scopes_disabled

from interchange.as4 import gateway, keys, queries, sending
from interchange.as4.models import ID_LENGTH, Partner, Reception
from interchange.exchange import operations as exchange
from interchange.exchange import xml
from interchange.exchange.models import Channel
from participants.organisations.queries import platform
from portal import locks, ratelimit, time
from portal.errors import Refusal


@scopes_disabled()  # the signature says whose it is
def receive(*, content_type: str, body: bytes) -> bytes:
    """The receipt or the error that answers the message. May raise `Busy` or `Throttled`."""
    key = keys.own()
    sender = gateway.claimed_sender(content_type, body)
    partners = Partner.objects.select_related("organisation").exclude(organisation__eic="")
    partner = partners.filter(organisation__eic=sender).first()
    certificates = keys.valid_at(partner.certificates, time.now()) if partner else ""
    try:
        opened = gateway.unpack(key, certificates, content_type, body)
        assert partner  # no certificate, no trusted signature
        if fault := _fault_in(opened.header, sender):
            raise gateway.rejection(key, opened.header, "inconsistent", fault)
        _take(key, partner, opened, content_type, body)
    except gateway.Rejected as rejected:
        if partner:
            noted = {"refused_at": time.now(), "refusal": str(rejected)[:500]}
            Partner.objects.filter(pk=partner.pk).update(**noted)
        return rejected.signal
    return opened.receipt


def _fault_in(header: gateway.Header, sender: str) -> str:
    if (header.sender, header.receiver) != (sender, eic := platform().eic):
        return _("The message must be addressed to %s.") % eic
    if len(header.message_id) > ID_LENGTH:
        return _("The MessageId may have %d characters.") % ID_LENGTH
    if header.is_test:
        return ""
    if header.service_type != gateway.SERVICE_TYPE:
        return _("The Service must have the type %s.") % gateway.SERVICE_TYPE
    if header.action != gateway.ACTION:
        return _("The Action must be %s.") % gateway.ACTION
    if not header.document_type:
        return _("The part needs the property EDIGASDocumentType.")
    return ""


@transaction.atomic
def _take(
    key: keys.Key, partner: Partner, opened: gateway.Opened, content_type: str, body: bytes
) -> None:
    header, digest = opened.header, hashlib.sha256(opened.payload).hexdigest()
    locks.acquire(locks.Space.REQUEST, locks.id_of(f"as4:{partner.pk}:{header.message_id}"))
    earlier = Reception.objects.filter(organisation=partner.organisation, as4_id=header.message_id)
    if first := earlier.values_list("digest", flat=True).first():
        if first == digest:
            return
        detail = _("This MessageId was used for another document.")
        raise gateway.rejection(key, header, "inconsistent", detail)
    if not (actor := queries.actor_of(partner)):
        detail = _("The connection has ended or expired. Set it up again.")
        raise gateway.rejection(key, header, "other", detail)
    message = None
    if not (header.is_test or _is_acknowledgement(opened.payload)):
        with ratelimit.admitted(actor, "POST"):
            message = exchange.receive(actor=actor, body=opened.payload, channel=Channel.AS4)
        sending.transmit(
            partner,
            message,
            service=header.service,
            sender_role=header.receiver_role,
            receiver_role=header.sender_role,
        )
    Reception.objects.create(
        organisation=partner.organisation,
        as4_id=header.message_id,
        digest=digest,
        content_type=content_type,
        package=body,
        receipt=opened.receipt,
        message=message,
        document_type="" if header.is_test else header.document_type[:60],
        received_at=time.now(),
    )


def _is_acknowledgement(payload: bytes) -> bool:
    """Answering one would set two gateways acknowledging each other for ever."""
    with contextlib.suppress(Refusal):
        if "Acknowledgement" in xml.decode(payload[:8192], errors="replace"):
            return xml.parse(payload).name.startswith("Acknowledgement")
    return False
