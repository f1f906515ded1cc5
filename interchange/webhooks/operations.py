from collections.abc import Sequence
from datetime import timedelta
from urllib.parse import urlsplit

from django.db import transaction
from django.http import Http404
from django.utils.translation import gettext as _

from interchange.outbound import courier, guard
from interchange.outbound.access import require_may_connect
from interchange.outbound.models import Status
from interchange.webhooks import queries, sending, signing
from interchange.webhooks.models import TEST_EVENT, Delivery, EventType, Webhook
from participants.organisations.models import Membership
from portal import locks, time
from portal.access import Permission
from portal.audit import operations as audit
from portal.errors import Conflict, Invalid
from portal.markets.models import Market
from portal.validation import one_line, required_text

MAX_WEBHOOKS = 5
MAX_OVERLAP_HOURS = 168


def create_webhook(
    *, actor: Membership, name: str, url: str, events: Sequence[str], markets: Sequence[str] = ()
) -> Webhook:
    require_may_connect(actor)
    webhook = Webhook(
        organisation=actor.organisation, secret=signing.new_secret(), created_at=time.now()
    )
    _set(webhook, name, url, events, markets)
    with transaction.atomic():
        locks.acquire(locks.Space.NUMBERING, locks.id_of(f"webhooks:{actor.organisation_id}"))
        if queries.webhooks(actor).count() >= MAX_WEBHOOKS:
            message = _("A member can have %d webhooks. Delete one first.") % MAX_WEBHOOKS
            raise Conflict(message, code="too_many_webhooks")
        webhook.save()
        _audit(actor, "webhook.created", webhook)
    return webhook


def change_webhook(
    *,
    actor: Membership,
    webhook: Webhook,
    name: str,
    url: str,
    events: Sequence[str],
    markets: Sequence[str] = (),
    is_active: bool = True,
) -> Webhook:
    require_may_connect(actor)
    _require_own(actor, webhook)
    _set(webhook, name, url, events, markets)
    webhook.is_active = is_active
    with transaction.atomic():
        if not is_active:
            courier.abandon(queries.deliveries(webhook))
        webhook.save(update_fields=["name", "url", "events", "markets", "is_active"])
        _audit(actor, "webhook.changed", webhook)
    return webhook


@transaction.atomic
def delete_webhook(*, actor: Membership, webhook: Webhook) -> None:
    _require_own(actor, webhook)
    _audit(actor, "webhook.deleted", webhook)
    webhook.delete()


@transaction.atomic
def rotate_secret(*, actor: Membership, webhook: Webhook, overlap_hours: int = 24) -> Webhook:
    """Deliveries carry both signatures during the overlap, so the receiver misses none."""
    _require_own(actor, webhook)
    if not 0 <= overlap_hours <= MAX_OVERLAP_HOURS:
        raise Invalid.at("overlap_hours", _("Enter 0 to %d hours.") % MAX_OVERLAP_HOURS)
    webhook = Webhook.objects.select_for_update().get(pk=webhook.pk)
    if not signing.is_readable(webhook.secret):
        overlap_hours = 0
    webhook.old_secret = webhook.secret if overlap_hours else ""
    webhook.old_secret_until = (
        time.now() + timedelta(hours=overlap_hours) if overlap_hours else None
    )
    webhook.secret = signing.new_secret()
    webhook.save()
    audit.record(actor, "webhook.secret_rotated", webhook.name, details={"hours": overlap_hours})
    return webhook


@transaction.atomic
def send_test(*, actor: Membership, webhook: Webhook) -> Delivery:
    """It is tried once, even if the webhook is off."""
    require_may_connect(actor)
    _require_own(actor, webhook)
    if queries.deliveries(webhook).filter(event=TEST_EVENT, status=Status.PENDING).exists():
        raise Conflict(_("A test event is already on its way."), code="already_due")
    data = {"webhook": webhook.name}
    delivery = sending.delivery(webhook, TEST_EVENT, "", data, time.now(), key="")
    delivery.save()
    audit.record(actor, "webhook.tested", webhook.name)
    return delivery


@transaction.atomic
def resend(*, actor: Membership, delivery: Delivery) -> Delivery:
    require_may_connect(actor)
    _require_own(actor, delivery.target)
    if not delivery.target.is_active:
        raise Conflict(_("Switch the webhook on first."), code="switched_off")
    courier.send_again(delivery)
    audit.record(actor, "webhook.resent", delivery.event_id)
    return delivery


def _require_own(actor: Membership, webhook: Webhook) -> None:
    actor.require(Permission.MANAGE_ORGANISATION)
    if webhook.organisation_id != actor.organisation_id:
        raise Http404


def _set(
    webhook: Webhook, name: str, url: str, events: Sequence[str], markets: Sequence[str]
) -> None:
    """Before the transaction, because looking a name up can take seconds."""
    name, url = required_text(one_line(name), field="name", limit=100), url.strip()
    if not events or not set(events) <= set(EventType.values):
        raise Invalid.at("events", _("Choose at least one of: %s.") % ", ".join(EventType.values))
    if unknown := set(markets) - set(Market.objects.values_list("code", flat=True)):
        raise Invalid.at("markets", _("There is no market %s.") % min(unknown))
    if not url or url != webhook.url:
        guard.require(url)
    webhook.name, webhook.url, webhook.markets = name, url, sorted(set(markets))
    webhook.events = [event for event in EventType.values if event in events]


def _audit(actor: Membership, action: str, webhook: Webhook) -> None:
    """With the host alone: the platform reads the audit log, and a path may hold a secret."""
    host = urlsplit(webhook.url).hostname
    details = {"host": host, "events": webhook.events, "active": webhook.is_active}
    audit.record(actor, action, webhook.name, details=details)
