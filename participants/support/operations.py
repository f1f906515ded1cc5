from collections.abc import Sequence
from datetime import timedelta

from django.db import transaction
from django.utils.translation import gettext as _

from participants.organisations.models import Membership, Organisation
from participants.organisations.queries import platform
from participants.support import queries
from participants.support.models import Attachment, Category, Post, Ticket
from portal import time
from portal.access import Permission
from portal.audit import operations as audit
from portal.documents.uploads import Upload, store_upload
from portal.errors import Conflict, Forbidden, Invalid
from portal.markets.queries import platform_calendar
from portal.notices import operations as notices
from portal.notices.models import Topic
from portal.validation import one_line, required_text

# RBP Art. 2.6 says only "without undue delay", from a helpdesk that never closes.
URGENT_WITHIN = timedelta(hours=1)
WORKING_DAYS = 1
MAX_BODY = 10_000
MAX_FILES = 5


def require_member(actor: Membership) -> None:
    if actor.is_platform:
        raise Forbidden(_("The platform answers tickets, and raises none."))


def handles(actor: Membership, ticket: Ticket) -> bool:
    """The platform may answer any ticket, and an operator one that was redirected to it."""
    return actor.can(Permission.MANAGE_MEMBERS) or actor.organisation_id == ticket.operator_id


def require_handler(actor: Membership, ticket: Ticket) -> None:
    if not handles(actor, ticket):
        raise Forbidden(_("Only whoever handles a ticket can redirect it."))


@transaction.atomic
def raise_ticket(
    *, actor: Membership, category: str, subject: str, body: str, files: Sequence[Upload] = ()
) -> Ticket:
    """Any role may, and so may an applicant or a suspended member."""
    require_member(actor)
    if category not in Category.values:
        raise Invalid.at("category", _("Choose one of the categories."))
    now = time.now()
    ticket = Ticket.objects.create(
        organisation=actor.organisation,
        parties=[actor.organisation_id],
        category=category,
        subject=required_text(one_line(subject), field="subject", limit=150),
        raised_at=now,
        updated_at=now,
    )
    _wait(ticket)
    post = _post(actor, ticket, Post.Event.MESSAGE, "raised", _text(body), files)
    _tell(platform(), post, _("Urgent ticket %s") if ticket.is_urgent else _("New ticket %s"))
    return ticket


@transaction.atomic
def reply(*, actor: Membership, ticket: Ticket, body: str, files: Sequence[Upload] = ()) -> Ticket:
    """The handler's reply answers the ticket. The member's opens it again, even when closed."""
    ticket = _locked(actor, ticket)
    if handles(actor, ticket):
        if ticket.status == Ticket.Status.OPEN:
            ticket.status, ticket.due_at = Ticket.Status.ANSWERED, None
        post = _post(actor, ticket, Post.Event.MESSAGE, "answered", _text(body), files)
        _tell(ticket.organisation, post, _("Answer to ticket %s"))
    else:
        if ticket.status != Ticket.Status.OPEN:  # a reminder does not put the deadline off
            _wait(ticket)
        post = _post(actor, ticket, Post.Event.MESSAGE, "replied", _text(body), files)
        _tell(ticket.operator or platform(), post, _("Reply in ticket %s"))
    return ticket


@transaction.atomic
def redirect(
    *, actor: Membership, ticket: Ticket, operator: Organisation | None, reason: str
) -> Ticket:
    """Hand the ticket to an operator, which then reads all of it, or back to the platform."""
    ticket = _locked(actor, ticket)
    require_handler(actor, ticket)
    if operator and not actor.is_platform:
        raise Forbidden(_("An operator can only hand a ticket back to the platform."))
    if ticket.status == Ticket.Status.CLOSED:
        raise Conflict(_("This ticket is closed."), code="closed")
    if ticket.is_urgent:
        message = _("Only the platform can block a certificate or device, so it keeps this ticket.")
        raise Conflict(message, code="platform_only")
    if operator == ticket.operator:
        raise Invalid.at("operator", _("The ticket is there already."))
    others = queries.operators().exclude(pk=ticket.organisation_id)
    if operator and not others.filter(pk=operator.pk).exists():
        raise Invalid.at("operator", _("Choose a system operator that did not raise the ticket."))
    ticket.operator = operator
    ticket.parties = [ticket.organisation_id, *([operator.pk] if operator else [])]
    _wait(ticket)
    reason = required_text(reason, field="reason")
    post = _post(actor, ticket, Post.Event.REDIRECTED, "redirected", reason)
    _tell(operator or platform(), post, _("Ticket redirected to you: %s"))
    _tell(ticket.organisation, post, _("Your ticket was redirected: %s"))
    return ticket


@transaction.atomic
def close(
    *, actor: Membership, ticket: Ticket, body: str = "", files: Sequence[Upload] = ()
) -> Ticket:
    """Either side may. A handler cannot close a ticket that waits without answering it."""
    ticket = _locked(actor, ticket)
    if ticket.status == Ticket.Status.CLOSED:
        raise Conflict(_("This ticket is closed."), code="closed")
    answers = handles(actor, ticket)
    needs_text = body.strip() or (answers and ticket.status == Ticket.Status.OPEN)
    ticket.status, ticket.due_at = Ticket.Status.CLOSED, None
    post = _post(
        actor, ticket, Post.Event.CLOSED, "closed", _text(body) if needs_text else "", files
    )
    if answers:
        _tell(ticket.organisation, post, _("Ticket closed: %s"))
    return ticket


def _text(body: str) -> str:
    return required_text(body, field="body", limit=MAX_BODY)


def _locked(actor: Membership, ticket: Ticket) -> Ticket:
    found = queries.tickets().select_for_update(of=["self"]).filter(pk=ticket.pk).first()
    if found is None or not (handles(actor, found) or actor.organisation_id in found.parties):
        raise Forbidden(_("This ticket is not with your organisation."))
    return found


def _wait(ticket: Ticket) -> None:
    now = time.now()
    ticket.status = Ticket.Status.OPEN
    ticket.due_at = (
        now + URGENT_WITHIN if ticket.is_urgent else platform_calendar().deadline(now, WORKING_DAYS)
    )


def _post(
    actor: Membership,
    ticket: Ticket,
    event: Post.Event,
    action: str,
    body: str,
    files: Sequence[Upload] = (),
) -> Post:
    """Add to the thread, and save the ticket as it now stands."""
    if len(files) > MAX_FILES:
        raise Invalid.at("files", _("Attach at most %d files.") % MAX_FILES, code="too_many")
    ticket.updated_at = time.now()
    ticket.save()
    post = Post.objects.create(
        ticket=ticket,
        event=event,
        body=body,
        author=actor.user,
        organisation=actor.organisation,
        redirected_to=str(ticket.operator or platform()) if event == Post.Event.REDIRECTED else "",
        posted_at=ticket.updated_at,
    )
    for file in files:
        title = f"{ticket.number}: {file.name}"
        try:
            document = store_upload(
                file, organisation=actor.organisation, title=title, field="files"
            )
        except Invalid as refusal:
            message = f"{file.name}: {refusal.message}"
            raise Invalid.at("files", message, code=refusal.faults[0].code) from None
        Attachment.objects.create(post=post, document=document)
    audit.record(actor, f"ticket.{action}", ticket.number, organisation=ticket.organisation)
    return post


def _tell(organisation: Organisation, post: Post, subject: str) -> None:
    """The thread stays in the portal: a notice goes to shared mailboxes."""
    ticket = post.ticket
    body = _("%(who)s %(did)s. Raised by: %(member)s. Handled by: %(handler)s.") % {
        "who": post.organisation,
        "did": post.get_event_display(),
        "member": ticket.organisation,
        "handler": ticket.handled_by,
    }
    notices.send(
        organisation,
        key=f"ticket-post:{post.pk}",
        topic=Topic.OPERATIONAL,
        subject=subject % ticket,
        body=body,
        link=ticket.get_absolute_url(),
    )
