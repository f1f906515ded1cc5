"""A delivery from its creation to its end."""

import json
import secrets
from collections.abc import Mapping
from datetime import datetime, timedelta

from django.core.serializers.json import DjangoJSONEncoder
from django.utils.translation import gettext as _

from interchange.outbound import courier, wire
from interchange.outbound.models import Status
from interchange.webhooks.models import TEST_EVENT, Delivery, Webhook
from interchange.webhooks.signing import reveal, signature
from portal import time
from portal.audit import operations as audit
from portal.notices import operations as notices

KEPT_FOR = timedelta(days=30)
GONE = 410


def delivery(
    webhook: Webhook, event: str, subject: str, data: Mapping[str, object], now: datetime, key: str
) -> Delivery:
    """Not saved yet. The id is random: a running number would show how busy the rivals are."""
    event_id = f"evt_{secrets.token_hex(16)}"
    body = {"id": event_id, "type": event, "timestamp": now, "data": data}
    return Delivery(
        organisation_id=webhook.organisation_id,
        target=webhook,
        key=key or event_id,
        event_id=event_id,
        event=event,
        subject=subject,
        body=json.dumps(body, cls=DjangoJSONEncoder, separators=(",", ":")),
        **courier.fresh(now),
    )


def wrap(parcel: Delivery) -> wire.Post:
    now, body = time.now(), parcel.body.encode()
    timestamp = int(now.timestamp())
    keys = map(reveal, parcel.target.secrets_at(now))
    headers = {
        "Content-Type": "application/json",
        "webhook-id": parcel.event_id,
        "webhook-timestamp": str(timestamp),
        "webhook-signature": " ".join(signature(k, parcel.event_id, timestamp, body) for k in keys),
    }
    return wire.Post(parcel.target.url, headers, body)


def judge(parcel: Delivery, answer: wire.Answer) -> courier.Verdict:
    """Nothing of the answer's body is kept, so a webhook cannot be used to read a page."""
    if answer.is_success:
        return courier.Verdict(Status.DELIVERED, answer.summary)
    is_final = answer.status == GONE or parcel.event == TEST_EVENT
    return courier.Verdict(Status.FAILED if is_final else Status.PENDING, answer.summary)


def on_failure(parcel: Delivery) -> None:
    """Tell the member, and switch off a webhook that took nothing in all that time."""
    if parcel.event == TEST_EVENT:
        return
    webhook, own = parcel.target, Delivery.objects.filter(target=parcel.target_id)
    is_alive = own.filter(delivered_at__gt=parcel.queued_at).exists()
    if is_alive and parcel.attempts[-1].http_status != GONE:
        subject, key = _("The webhook %s missed an event"), f"{time.now():%F}"
    else:
        subject, key = _("The webhook %s is switched off"), time.now().isoformat()
        Webhook.objects.filter(pk=webhook.pk).update(is_active=False)
        courier.abandon(own)
        audit.record(None, "webhook.switched_off", webhook.name, organisation=webhook.organisation)
    notices.send(
        webhook.organisation,
        key=f"webhook:{webhook.pk}:{key}",
        subject=subject % webhook.name,
        body=_("The last attempt ended with: %s\n\nYou can send events again from its log.")
        % parcel.outcome,
        link=webhook.get_absolute_url(),
    )


def forget_old_deliveries() -> None:
    old = Delivery.objects.filter(queued_at__lt=time.now() - KEPT_FOR, next_attempt_at=None)
    Delivery.objects.filter(pk__in=old.values("pk")[:5000]).delete()


CARRIER = courier.Carrier(Delivery, wrap, judge, on_failure)
