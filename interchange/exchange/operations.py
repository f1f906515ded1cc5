"""Messages in and out.

`receive` takes a document from any transport and returns it as logged, with the acknowledgement
in `answer`. `send` logs a document for a member and publishes the event `SENT`, with the payload
`message_id` and `organisation_id`, to which transports subscribe. A resend publishes it again.
"""

import hashlib
import re
import uuid
from collections.abc import Collection
from typing import Protocol

from django.db import transaction
from django.http import Http404
from django.utils.translation import gettext as _
from django_scopes import scopes_disabled

from interchange.exchange import queries, registry, xml
from interchange.exchange.documents import Document
from interchange.exchange.models import (
    ID_LENGTH,
    Channel,
    Direction,
    Message,
    Outcome,
    Subscription,
)
from interchange.exchange.registry import Done, Family, Header, Incoming, Verdict
from participants.organisations.models import Membership, Organisation
from participants.organisations.queries import platform
from portal import locks, time
from portal.access import Permission, acting_as
from portal.audit import operations as audit
from portal.errors import Busy, Conflict, Forbidden, Invalid, Refusal, TooLarge
from portal.jobs import outbox

SENT = "message.sent"
MAX_FAULTS = 200
_REVISION = re.compile(r"0{0,8}[1-9][0-9]{0,8}")


def receive(*, actor: Membership, body: bytes, channel: str, again: bool = False) -> Message:
    """Act on a document, whole or not at all, and log it with its acknowledgement.

    A repeat returns the first message, with `repeated` set. With `again`, a document that was
    refused is judged anew. The only refusal raised is `Busy`: nothing is logged, so try again.
    """
    message = Message(
        organisation=actor.organisation,
        direction=Direction.IN,
        channel=channel,
        user=actor.user,
        body=body,
    )
    document, kind, done, refusal, header = None, None, None, None, Header()
    try:
        document = xml.parse(body)
        family, message.digest = (
            registry.family_of(document.namespace, document.name),
            document.digest(),
        )
        header = family.read_header(document)
        kind = _kind_of(document, family)
    except Refusal as error:
        refusal = error
        if document is None:
            family = registry.family_of(xml.decode(body[:8192], errors="replace"))
            message.digest = hashlib.sha256(body).hexdigest()
        if isinstance(error, TooLarge):
            message.body = b""
    message.family, message.kind = family.code, kind.code if kind else ""
    message.document_id = header.id[:ID_LENGTH]
    message.revision = int(header.revision) if _REVISION.fullmatch(header.revision) else None
    allowed = kind is None or any(map(actor.can, kind.senders))
    eic = platform().eic

    with acting_as(actor), transaction.atomic():
        _lock(message)
        if first := _first(message, allowed=allowed, again=again):
            return first
        if kind and document:
            try:
                if not allowed:
                    raise Forbidden(_("Your role does not allow you to send this document."))
                _check_header(message, header)
                document.refuse_stray_text()
                with audit.savepoint():
                    done = kind.handle(actor, document)
            except Busy:
                raise
            except Refusal as error:
                refusal = error
            except Http404:  # how operations answer for another tenant's object
                text = _("The document names something that does not exist, or is not yours.")
                refusal = Invalid(text, code="unknown_reference")
        message.created_at = time.now()
        verdict = Verdict(
            uuid.uuid4().hex, message.created_at, eic, actor, document, header, done, refusal
        )
        message.answer = family.acknowledge(verdict)
        _note(message, done, refusal)
        message.save(force_insert=True)
    return message


def _kind_of(document: xml.Node, family: Family) -> Incoming:
    named = [kind for kind in family.incoming if kind.root == document.name]
    for kind in named:
        if document.namespace in kind.namespaces and kind.when(document):
            return kind
    message = _("The platform takes no such %(root)s in the namespace “%(namespace)s”.")
    message %= {"root": document.name[:80], "namespace": document.namespace[:120]}
    if not document.namespace:
        message = _("%s has no namespace: its xmlns attribute is missing.") % document.name[:80]
    known = sorted({namespace for kind in named for namespace in kind.namespaces})
    if known and document.namespace not in known:
        message += " " + _("Use %s.") % _(" or ").join(known)
    raise Invalid(message, code="unknown_kind")


def _lock(message: Message) -> None:
    name = f"message:{message.organisation_id}:{message.kind}:{message.document_id}"
    locks.acquire(locks.Space.REQUEST, locks.id_of(name))


def _first(message: Message, *, allowed: bool, again: bool) -> Message | None:
    """The message that this one repeats. One that a role could not send binds nobody else."""
    same = Message.objects.filter(
        organisation=message.organisation_id, direction=Direction.IN, digest=message.digest
    )
    if not allowed:
        same = same.filter(code=Forbidden.code, user=message.user_id)
    else:
        same = same.filter(outcome=Outcome.ACCEPTED) if again else same.exclude(code=Forbidden.code)
    if not message.kind:  # the sender may not be allowed to read a colleague's copy
        same = same.filter(user=message.user_id)
    if first := same.order_by("-pk").first():
        first.repeated = True
    return first


def _check_header(message: Message, header: Header) -> None:
    if not 0 < len(header.id) <= ID_LENGTH or message.revision is None:
        text = _("The document needs an identification, and a revision number from 1.")
        raise Invalid(text, code="bad_header")
    own = message.organisation.eic
    if not own or header.sender != own:
        text = _("The sender is “%(sender)s”, but you act for %(own)s.")
        raise Invalid(text % {"sender": header.sender[:40], "own": own}, code="wrong_sender")
    accepted = Message.objects.filter(
        organisation=message.organisation_id,
        kind=message.kind,
        document_id=message.document_id,
        outcome=Outcome.ACCEPTED,
        revision__gte=message.revision,
    )
    if latest := accepted.order_by("-revision").values_list("revision", flat=True).first():
        text = _("Revision %s of this document stands. To change it, send a higher revision.")
        raise Conflict(text % latest, code="old_revision")


def _note(message: Message, done: Done | None, refusal: Refusal | None) -> None:
    if done:
        message.outcome, message.summary, message.link = Outcome.ACCEPTED, done.summary, done.link
        message.faults = [fault.as_dict() for fault in done.warnings[:MAX_FAULTS]]
    elif refusal:
        message.outcome, message.code = Outcome.REFUSED, refusal.code
        message.summary = refusal.message
        message.faults = [fault.as_dict() for fault in refusal.faults[:MAX_FAULTS]]


class Subject(Protocol):
    def get_absolute_url(self) -> str: ...


def send(
    to: Organisation, kind: str, document: Document, summary: str, about: Subject | None = None
) -> Message:
    """Log a document for a member and announce it, once for each kind, id and revision.

    Call it from a job, never inside a bid or a close. For an optional kind, call it for
    `queries.subscribers(kind)` only.
    """
    family, _kind = registry.kinds()[kind]
    key = {"kind": kind, "document_id": document.id, "revision": document.revision}
    with scopes_disabled(), transaction.atomic():
        message, created = Message.objects.get_or_create(
            organisation=to,
            outcome=Outcome.SENT,
            **key,
            defaults={
                "direction": Direction.OUT,
                "channel": Channel.LOG,
                "family": family.code,
                "digest": hashlib.sha256(document.body).hexdigest(),
                "body": document.body,
                "summary": summary,
                "link": about.get_absolute_url() if about else "",
                "created_at": time.now(),
            },
        )
        message.repeated = not created
        if created:
            outbox.publish(SENT, message_id=message.pk, organisation_id=to.pk)
    return message


def resend(*, actor: Membership, message: Message, channel: str) -> Message:
    """Announce an outgoing document again, or have a refused one judged anew."""
    if message.accepted:
        text = _("This document was accepted. To change what it did, send a higher revision.")
        raise Conflict(text, code="already_accepted")
    if message.direction == Direction.IN:
        if message.code == TooLarge.code:
            raise Conflict(_("This document is too large. Send it in parts."), code="too_large")
        return receive(actor=actor, body=bytes(message.body), channel=channel, again=True)
    with transaction.atomic():
        audit.record(actor, "message.resent", str(message))
        outbox.publish(SENT, message_id=message.pk, organisation_id=message.organisation_id)
    return message


@transaction.atomic
def subscribe(*, actor: Membership, kinds: Collection[str]) -> list[str]:
    """Choose the optional documents that the organisation gets from now on."""
    actor.require(Permission.MANAGE_ORGANISATION)
    offered = [code for code, _label in queries.optional_kinds(actor)]
    if unknown := sorted(set(kinds) - set(offered)):
        raise Invalid.at("kinds", _("You cannot subscribe to “%s”.") % unknown[0][:60])
    chosen = [code for code in offered if code in kinds]
    Subscription.objects.update_or_create(
        organisation=actor.organisation, defaults={"kinds": chosen}
    )
    audit.record(actor, "messages.subscribed", actor.organisation.name, details={"kinds": chosen})
    return chosen
