from collections.abc import Collection

from django.db import transaction

from participants.organisations.models import Membership, Organisation
from portal.access import Permission
from portal.audit import operations as audit
from portal.notices.topics import Topic


@transaction.atomic
def choose(
    *,
    actor: Membership,
    copies: Collection[str] | None = None,
    contact_gets_operational: bool | None = None,
) -> None:
    """`copies` are the topics that the actor gets at their own address. None changes nothing.

    Only operational mail can be turned off: the other topics start legal deadlines.
    """
    organisation = actor.organisation
    if contact_gets_operational not in (None, organisation.mails_operational):
        actor.require(Permission.MANAGE_ORGANISATION)
        organisation.mails_operational = bool(contact_gets_operational)
        own = Organisation.objects.filter(pk=organisation.pk)
        own.update(mails_operational=organisation.mails_operational)
        details = {"operational": organisation.mails_operational}
        audit.record(actor, "mail.chosen", organisation.name, details=details)
    if copies is not None:
        actor.mail_topics = [topic for topic in Topic.values if topic in copies]
        Membership.objects.filter(pk=actor.pk).update(mail_topics=actor.mail_topics)
