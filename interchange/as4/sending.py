"""Outgoing AS4 messages. One counts as delivered only with a receipt that proves it."""

import hashlib
import uuid
from urllib.parse import urlsplit

from django.conf import settings
from django.db import transaction
from django.utils.translation import gettext as _

from interchange.as4 import gateway, keys, queries
from interchange.as4.models import Partner, Transmission
from interchange.exchange import xml
from interchange.exchange.models import Direction, Message
from interchange.exchange.queries import readable_kinds
from interchange.outbound import courier, wire
from interchange.outbound.models import Status
from participants.organisations.queries import platform
from portal import time
from portal.errors import Conflict
from portal.notices import operations as notices

TEST_PAYLOAD = b"<test/>"
ENTSOE_ACKNOWLEDGEMENT = "A17"  # the one document that need not state its type


def transmit(partner: Partner, message: Message | None, **overrides: str) -> Transmission:
    subject = str(message or _("Test"))
    if message and message.direction == Direction.IN:
        subject = _("Acknowledgement of %s") % subject
    return Transmission.objects.create(
        organisation_id=partner.organisation_id,
        target=partner,
        message=message,
        subject=subject[:255],
        as4_id=f"{uuid.uuid4()}@{urlsplit(settings.TIELINE_URL).hostname}",
        overrides=overrides,
        **courier.fresh(time.now()),
    )


@transaction.atomic
def after_message(*, message_id: int, organisation_id: int) -> None:
    partner = Partner.objects.select_for_update().filter(organisation=organisation_id).first()
    if not (partner and (actor := queries.actor_of(partner))):
        return
    message = Message.objects.defer("body").get(pk=message_id)
    under_way = Transmission.objects.filter(message=message, status=Status.PENDING)
    if message.kind in readable_kinds(actor) and not under_way.exists():
        transmit(partner, message)


def wrap(parcel: Transmission) -> wire.Post:
    key, partner = keys.own(), parcel.target
    if not queries.actor_of(partner):
        raise Conflict(_("The connection has ended or expired. Set it up again."))
    if not (certificates := keys.valid_at(partner.certificates, time.now())):
        raise Conflict(_("None of your certificates is valid today."))
    header = gateway.Header(
        message_id=parcel.as4_id,
        sender=platform().eic,
        sender_role=partner.portal_role,
        receiver=partner.organisation.eic,
        receiver_role=partner.partner_role,
        service=partner.service,
        agreement=partner.agreement,
        document_type="",
    )._replace(**parcel.overrides)
    packed_for = hashlib.sha256(repr((key, certificates, header)).encode()).hexdigest()
    if parcel.packed_for != packed_for:
        package = gateway.pack(key, certificates, *_contents(parcel.message, header))
        parcel.content_type, parcel.package, parcel.digests = package
        parcel.packed_for = packed_for
        parcel.save(update_fields=["content_type", "package", "digests", "packed_for"])
    headers = {"Content-Type": parcel.content_type, "MIME-Version": "1.0"}
    return wire.Post(partner.url, headers, bytes(parcel.package))


def _contents(message: Message | None, header: gateway.Header) -> tuple[gateway.Header, bytes]:
    if message is None:
        return header.as_test(), TEST_PAYLOAD
    payload = bytes(message.answer if message.direction == Direction.IN else message.body)
    document = xml.parse(payload)
    stated = document.peek("documentCode") or document.peek("type")
    return header._replace(document_type=stated or ENTSOE_ACKNOWLEDGEMENT), payload


def judge(parcel: Transmission, answer: wire.Answer) -> courier.Verdict:
    """Only an error that the partner has signed ends the retries."""
    again = Status.PENDING if parcel.message_id else Status.FAILED
    if not answer.body:
        missing = _("%s, without a receipt.") % answer.summary
        return courier.Verdict(again, missing if answer.is_success else answer.summary)
    certificates = keys.valid_at(parcel.target.certificates, time.now())
    proof = gateway.verify(certificates, answer.body, parcel.as4_id, parcel.digests)
    if proof.kind == "receipt":
        parcel.receipt = answer.body
        return courier.Verdict(Status.DELIVERED, _("Signed receipt."))
    if proof.kind == "error":
        return courier.Verdict(Status.FAILED, proof.detail)
    facts = {"status": answer.summary, "reason": proof.detail}
    return courier.Verdict(again, _("%(status)s, without a valid receipt: %(reason)s") % facts)


def on_failure(parcel: Transmission) -> None:
    if parcel.message_id:
        notices.send(
            parcel.organisation,
            key=f"as4:failed:{time.now():%F}",  # one a day
            subject=_("A message did not reach your AS4 gateway"),
            body=_("%s is in your message log. You can send it again from its page.")
            % parcel.subject,
            link=parcel.get_absolute_url(),
        )


CARRIER = courier.Carrier(Transmission, wrap, judge, on_failure)
