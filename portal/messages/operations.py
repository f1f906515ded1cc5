from django.apps import apps
from django.conf import settings
from django.db import transaction

from portal import time
from portal.jobs.queue import enqueue
from portal.messages.models import Kind, MarketMessage
from portal.notices import operations as notices
from portal.notices.models import Topic
from portal.validation import one_line


@transaction.atomic
def announce(
    *,
    key: str,
    title: str,
    body: str,
    link: str = "",
    mail_members: bool = False,
    kind: str = Kind.ANNOUNCEMENT,
) -> MarketMessage:
    """Publish a message, once for each `key`. With `mail_members`, each member gets a notice."""
    message, created = MarketMessage.objects.get_or_create(
        key=key,
        defaults={
            "kind": kind,
            "title": one_line(str(title))[:255],
            "body": str(body),
            "link": link,
            "published_at": time.now(),
        },
    )
    if created and mail_members:
        enqueue(tell_members, message_id=message.pk)
    return message


def tell_members(*, message_id: int) -> None:
    message = MarketMessage.objects.get(pk=message_id)
    organisations = apps.get_model(settings.TIELINE_ORGANISATION_MODEL).objects
    for member in organisations.filter(status__in=["approved", "suspended"]):
        notices.send(
            member,
            key=f"message:{message.pk}",
            topic=Topic.OPERATIONAL,
            subject=message.title,
            body=message.body,
            link=message.link or message.get_absolute_url(),
            with_receipt=True,
        )
