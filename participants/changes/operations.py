"""Changes of a company's particulars (CH-IT Art. 8.3–8.6)."""

from collections.abc import Mapping
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from participants.changes import queries
from participants.changes.models import Change
from participants.collateral import tax
from participants.organisations import details as particulars
from participants.organisations import wording
from participants.organisations.models import Membership, Organisation
from participants.organisations.operations import lock, tell_operators
from participants.organisations.queries import memberships_of
from participants.organisations.roles import Kind
from participants.registration.dossier import FILES
from portal import codes, formats, time
from portal.access import Permission
from portal.audit import operations as audit
from portal.documents.uploads import Upload, store_upload
from portal.errors import Conflict, Fault, Forbidden, Invalid, refuse_faults
from portal.jobs import outbox
from portal.markets.queries import platform_calendar
from portal.notices import operations as notices
from portal.notices.models import Topic
from portal.validation import required_text

CONFIRMATION_WORKING_DAYS = 7  # Art. 8.5
PROVEN_BY = {"register_extract": {"name", "country"}, "bank_proof": {"iban"}}
Status = Change.Status


@transaction.atomic
def notify_change(
    *,
    actor: Membership,
    organisation: Organisation,
    details: Mapping[str, Any],
    message: str = "",
    register_extract: Upload | None = None,
    bank_proof: Upload | None = None,
) -> Change:
    """A member's notice, or the platform's correction, which counts as its first confirmation."""
    is_own = actor.organisation_id == organisation.pk
    actor.require(Permission.MANAGE_ORGANISATION if is_own else Permission.MANAGE_MEMBERS)
    organisation = lock(organisation)
    if not organisation.is_admitted:
        raise Conflict(_("An applicant changes its application instead."), code="not_a_member")
    after, faults = _differences(organisation, details)
    files = {"register_extract": register_extract, "bank_proof": bank_proof}
    for name, proven in PROVEN_BY.items():
        if proven & set(after) and not files[name] and not actor.is_platform:
            faults.append(Fault(name, _("This change needs the document as proof."), "required"))
    refuse_faults(faults)
    if not after:
        raise Invalid(_("Nothing differs from what is registered."), code="no_change")
    for other in queries.open_changes().filter(organisation=organisation):
        if set(other.after) & set(after):
            text = _("An earlier change still waits (%s). Have it decided or withdrawn first.")
            raise Conflict(text % other, code="change_pending")
    now = time.now()
    change = Change(
        organisation=organisation,
        before={name: getattr(organisation, name) for name in after},
        after=after,
        message=message.strip(),
        notified_by=actor.user,
        notified_at=now,
        due_at=platform_calendar().deadline(now, CONFIRMATION_WORKING_DAYS),
    )
    for name, file in files.items():
        if file:
            title = str(FILES[name])
            setattr(
                change, name, store_upload(file, organisation=organisation, title=title, field=name)
            )
    change.save()
    _record(actor, change, "notified")
    if change.needs_two:
        _warn_of_new_account(change)
    if actor.is_platform:
        return _confirm(actor, change)
    body = _("The platform will confirm or refuse it by %s.") % formats.when(change.due_at)
    _tell(change, _("We have your change of details"), f"{change}.\n\n{body}")
    return change


def _differences(
    organisation: Organisation, details: Mapping[str, Any]
) -> tuple[dict[str, Any], list[Fault]]:
    """Only what changes is judged, so that a gap in old particulars holds nothing up."""
    current = particulars.stated(organisation)
    typed = {name: value for name, value in details.items() if value != current[name]}
    if "country" in typed:
        typed.setdefault("vat_number", organisation.vat_number)
        if organisation.kind != Kind.PLATFORM:
            seat = Organisation(country=typed["country"].strip().upper())
            typed.setdefault("tax_treatment", tax.usual_treatment(seat))
    required = particulars.required_of(organisation.kind)
    plain, faults = particulars.check(organisation, typed, required=required)
    return {name: value for name, value in plain.items() if value != current[name]}, faults


@transaction.atomic
def confirm_change(*, actor: Membership, change: Change) -> Change:
    """The change takes effect now (Art. 8.6), unless it is a bank account's first confirmation."""
    actor.require(Permission.MANAGE_MEMBERS)
    change = _open(change)
    if actor.user in (change.notified_by, change.first_confirmed_by):
        message = _("You notified or confirmed this change. Another administrator must confirm it.")
        raise Forbidden(message, code="second_admin_needed")
    return _confirm(actor, change)


def _confirm(actor: Membership, change: Change) -> Change:
    organisation = change.organisation
    acts_for = [membership.organisation for membership in memberships_of(actor.user)]
    if change.needs_two and organisation.kind != Kind.PLATFORM and organisation in acts_for:
        message = _("You also act for this company, so others must confirm its bank account.")
        raise Forbidden(message, code="second_admin_needed")
    if change.needs_two and change.status == Status.PENDING:
        change.status, change.first_confirmed_by = Status.SECOND, actor.user
        change.save()
        _record(actor, change, "first_confirmed")
        return change
    particulars.save_details(organisation, change.after)
    _close(actor, change, Status.CONFIRMED)
    lines = [f"{label}: {'; '.join(after) or '–'}" for label, _before, after in change.rows]
    body = _("From today, the platform's register reads:") + "\n\n" + "\n".join(lines)
    _tell(change, _("Your change of details is confirmed"), body)
    added = set(change.after.get("wanted_borders", [])) - {*change.before.get("wanted_borders", [])}
    if added and organisation.kind == Kind.NETWORK_USER:
        tell_operators(organisation, sorted(added), key=f"new-borders:{change.pk}")
    outbox.publish("member.changed", organisation_id=organisation.pk, fields=sorted(change.after))
    return change


@transaction.atomic
def refuse_change(*, actor: Membership, change: Change, reason: str) -> Change:
    actor.require(Permission.MANAGE_MEMBERS)
    change = _open(change)
    change.reason = required_text(reason, field="reason")
    _close(actor, change, Status.REFUSED)
    _tell(change, _("Your change of details is refused"), f"{change}.\n\n{change.reason}")
    return change


@transaction.atomic
def withdraw_change(*, actor: Membership, change: Change) -> Change:
    actor.require(Permission.MANAGE_ORGANISATION)
    if actor.organisation_id != change.organisation_id:
        raise Forbidden(_("Only the company itself can do this."))
    _close(actor, change := _open(change), Status.WITHDRAWN)
    return change


def _open(change: Change) -> Change:
    organisation = lock(change.organisation)
    change = Change.objects.get(pk=change.pk)
    change.organisation = organisation
    if not change.is_open:
        raise Conflict(_("This change is already decided."), code="already_decided")
    return change


def _close(actor: Membership, change: Change, status: str) -> None:
    change.status, change.decided_by, change.decided_at = status, actor.user, time.now()
    change.save()
    _record(actor, change, status)


def _record(actor: Membership, change: Change, action: str) -> None:
    facts = {"change": change.pk, "fields": [wording.label(name) for name in change.after]}
    company = change.organisation
    audit.record(actor, f"change.{action}", company.name, organisation=company, details=facts)


def _warn_of_new_account(change: Change) -> None:
    """To the financial contact as registered so far, who would notice a fraud."""
    body = _(
        "%(user)s has asked that payments go to %(iban)s. If you do not expect this, tell the "
        "platform at once."
    )
    notices.send(
        change.organisation,
        key=f"change:{change.pk}:account",
        subject=_("A new bank account was notified for %s") % change.organisation,
        body=body % {"user": change.notified_by, "iban": codes.spaced_iban(change.after["iban"])},
        topic=Topic.FINANCIAL,
        link=change.get_absolute_url(),
    )


def _tell(change: Change, subject: str, body: str) -> None:
    notices.send(
        change.organisation,
        key=f"change:{change.pk}:{change.status}",
        subject=f"{subject}: {change.organisation}",
        body=body,
        link=change.get_absolute_url(),
        with_receipt=True,
    )
