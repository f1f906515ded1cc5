"""Information that amended rules require of a member (CH-IT Art. 8.7)."""

from django.db import transaction
from django.utils.translation import gettext as _

from participants.changes.models import Enquiry
from participants.organisations.models import Membership, Organisation
from participants.organisations.queries import platform
from portal import formats, time
from portal.access import Permission
from portal.audit import operations as audit
from portal.documents.uploads import Upload, store_upload
from portal.errors import Conflict, Forbidden
from portal.markets.queries import platform_calendar
from portal.notices import operations as notices
from portal.notices.models import Topic
from portal.validation import required_text

ANSWER_WORKING_DAYS = 12


@transaction.atomic
def ask(*, actor: Membership, organisation: Organisation, question: str) -> Enquiry:
    actor.require(Permission.MANAGE_MEMBERS)
    now = time.now()
    enquiry = Enquiry.objects.create(
        organisation=organisation,
        question=required_text(question, field="question"),
        asked_at=now,
        due_at=platform_calendar().deadline(now, ANSWER_WORKING_DAYS),
    )
    audit.record(actor, "enquiry.sent", organisation.name, organisation=organisation)
    notices.send(
        organisation,
        key=f"enquiry:{enquiry.pk}",
        subject=_("The platform needs information by %s") % formats.when(enquiry.due_at),
        body=enquiry.question,
        topic=Topic.COMMERCIAL,
        with_receipt=True,
        link=enquiry.get_absolute_url(),
    )
    return enquiry


@transaction.atomic
def reply(
    *, actor: Membership, enquiry: Enquiry, answer: str, file: Upload | None = None
) -> Enquiry:
    actor.require(Permission.MANAGE_ORGANISATION)
    if actor.organisation_id != enquiry.organisation_id:
        raise Forbidden(_("Only the company itself can do this."))
    enquiry = Enquiry.objects.select_for_update().get(pk=enquiry.pk)
    if enquiry.answered_at:
        raise Conflict(_("This request is already answered."), code="already_answered")
    enquiry.answer, enquiry.answered_at = required_text(answer, field="answer"), time.now()
    if file:
        enquiry.document = store_upload(
            file, organisation=actor.organisation, title=_("Requested information"), field="file"
        )
    enquiry.save()
    audit.record(actor, "enquiry.answered", actor.organisation.name)
    notices.send(
        platform(),
        key=f"enquiry:{enquiry.pk}:answered",
        subject=_("%s has answered your request") % actor.organisation,
        body=enquiry.answer,
        link=enquiry.get_absolute_url(),
    )
    return enquiry
