from typing import Any

from django.conf import settings
from django.core.mail import EmailMessage
from django.db import transaction
from django.template.loader import render_to_string
from django_scopes import scopes_disabled

from portal import time
from portal.access import Actor
from portal.documents.models import Document
from portal.jobs.queue import enqueue
from portal.notices import queries
from portal.notices.models import Notice, Topic
from portal.validation import one_line


@transaction.atomic
@scopes_disabled()  # one organisation's action may notify another
def send(
    organisation: Any,
    *,
    key: str,
    subject: str,
    body: str,
    topic: Topic = Topic.GENERAL,
    link: str = "",
    document: Document | None = None,
    with_receipt: bool = False,
) -> None:
    """Tell an organisation something, once for each `key`. The queue mails it.

    Never put the figures of a sealed bid in a notice. One that the rules oblige the platform to
    give goes `with_receipt`: it asks for an acknowledgement, and the platform sees its subject.
    """
    notice, created = Notice.objects.get_or_create(
        organisation=organisation,
        key=key,
        defaults={
            "topic": topic,
            "subject": one_line(str(subject))[:255],
            "body": str(body),
            "link": link,
            "document": document,
            "created_at": time.now(),
            "with_receipt": with_receipt and organisation.kind != "platform",
        },
    )
    if created:
        enqueue(mail, notice_id=notice.pk)


@transaction.atomic
def mail(*, notice_id: int) -> None:
    # The row lock keeps a second worker from mailing the same notice.
    notice = Notice.objects.select_for_update().get(pk=notice_id)
    if notice.mailed_at:
        return
    subject, organisation = f"[Tieline] {notice.subject}", notice.organisation
    context = {"notice": notice, "portal_url": settings.TIELINE_URL}
    body = render_to_string("portal/notices/mail.txt", context)
    to_contact = EmailMessage(subject, body, to=organisation.mail_recipients(notice.topic))
    if document := notice.document:
        to_contact.attach(document.filename, bytes(document.content), document.content_type)
    to_contact.send()  # with no recipient, Django sends nothing
    # Without the document, which not every role may read. A dead address must not make the
    # job fail, and the contact's mail go out again and again.
    copies = sorted(set(organisation.mail_copies(notice.topic)) - set(to_contact.to))
    EmailMessage(subject, body, to=copies).send(fail_silently=bool(to_contact.to))
    notice.mailed_at = time.now()
    notice.save(update_fields=["mailed_at"])


def mark_read(*, actor: Actor, notice: Notice | None = None) -> None:
    """One notice, or all of the organisation's."""
    unread = queries.notices(actor).filter(read_at=None)
    (unread.filter(pk=notice.pk) if notice else unread).update(read_at=time.now())
