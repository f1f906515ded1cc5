"""The mailbox. It has no cursor, which could skip a message: ids do not commit in order."""

from collections.abc import Collection as Ids

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from interchange.exchange.models import Direction, Message
from interchange.exchange.queries import messages
from interchange.soap.models import Collection
from participants.organisations.models import Membership
from portal import time
from portal.errors import Invalid


def waiting(actor: Membership) -> QuerySet[Message]:
    collected = Collection.objects.filter(organisation=actor.organisation_id).values("message")
    return _outgoing(actor).exclude(pk__in=collected).order_by("pk")


def confirm(*, actor: Membership, ids: Ids[int]) -> None:
    found = set(_outgoing(actor).filter(pk__in=ids).values_list("pk", flat=True))
    if unknown := set(ids) - found:
        raise Invalid(_("You have no outgoing message %d.") % min(unknown), code="not_found")
    now = time.now()
    Collection.objects.bulk_create(
        (
            Collection(organisation=actor.organisation, message_id=i, collected_at=now)
            for i in found
        ),
        ignore_conflicts=True,
    )


def _outgoing(actor: Membership) -> QuerySet[Message]:
    return messages(actor).filter(direction=Direction.OUT)
