"""A guarantee from submission to decision, and its reductions (CH-IT Art. 19, 22)."""

from collections.abc import Collection, Mapping
from datetime import datetime
from datetime import time as clock_time
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from participants.agreements.trust import require_trusted
from participants.collateral import decrease
from participants.collateral.operations import euros, require_user_admin, tell
from participants.guarantees import banks, checks, ratings, signing
from participants.guarantees.checks import Check
from participants.guarantees.models import Guarantee, Reduction
from participants.ledger.operations import lock_accounts
from participants.organisations.models import Membership, Organisation
from portal import formats, periods, time
from portal.access import Permission
from portal.audit import operations as audit
from portal.documents.uploads import Upload, store_upload
from portal.errors import Conflict, Fault, Invalid, refuse_faults
from portal.markets.queries import platform_calendar
from portal.money import require_amount
from portal.validation import model_faults, one_line, required_text

Status = Guarantee.Status
LEAD_WORKING_DAYS = 4  # Art. 19.3
DECISION_WORKING_DAYS = 4  # Art. 19.5, 22.5
RENEWAL_WORKING_DAYS = 4  # Art. 20.2
TEXTS = ("number", "form", "bank_name", "bank_address", "bank_country", "bank_bic", "group_name")
TERMS = ("amount", "valid_until", *TEXTS, *ratings.SCALES)


def lock(guarantee: Guarantee, *statuses: str) -> None:
    """Take the account's lock, read the guarantee again, and require one of the statuses."""
    lock_accounts(guarantee.organisation_id)
    guarantee.refresh_from_db()
    if guarantee.status not in statuses:
        message = _("The guarantee’s status does not allow this: %s.")
        raise Conflict(message % guarantee.get_status_display(), code="wrong_status")


def log(actor: Membership | None, action: str, guarantee: Guarantee, **details: object) -> None:
    owner = guarantee.organisation
    audit.record(actor, f"guarantee.{action}", str(guarantee), organisation=owner, details=details)


def notify(guarantee: Guarantee, event: str, subject: str, body: str) -> None:
    """Once for each event. `subject` takes the guarantee's number."""
    key, link = f"guarantee:{guarantee.pk}:{event}", guarantee.get_absolute_url()
    tell(guarantee.organisation, key, subject % guarantee.number, body, link)


@transaction.atomic
def submit(
    *,
    actor: Membership,
    document: Upload,
    not_affiliated: bool,
    parent_guarantee: Upload | None = None,
    replaces: Guarantee | None = None,
    **terms: Any,
) -> Guarantee:
    """Hand in a guarantee. With `replaces` it renews, amends or stands in for an earlier one."""
    require_user_admin(actor)
    organisation, now, calendar = actor.organisation, time.now(), platform_calendar()
    if organisation.status != Organisation.Status.SUSPENDED:  # who may need it to be reinstated
        organisation.require_approved()
    is_electronic = one_line(terms.get("form", "")) == Guarantee.Form.QES
    signatures = signing.examine(document) if is_electronic else []
    lock_accounts(organisation.pk)
    if replaces:
        _require_replaceable(replaces, organisation)
    guarantee = _draft(organisation, replaces, terms)
    faults = checks.faults(guarantee, timezone.localdate(now)) + _duplicates(guarantee)
    if not not_affiliated:
        message = _("The bank must not be an affiliate of your company (Art. 19.1(i)).")
        faults.append(Fault("not_affiliated", message, "affiliate"))
    if guarantee.group_name and not parent_guarantee:
        message = _("A group’s rating counts only with its parent guarantee (Art. 19.1(h)).")
        faults.append(Fault("parent_guarantee", message, "required"))
    if parent_guarantee and not guarantee.group_name:
        message = _("Name the group that gives the parent guarantee.")
        faults.append(Fault("group_name", message, "required"))
    refuse_faults(faults)

    title = _("Bank guarantee %s") % guarantee.number
    guarantee.document = store_upload(
        document, organisation=organisation, title=title, field="document"
    )
    if parent_guarantee:
        title = _("Parent guarantee for %s") % guarantee.number
        guarantee.parent_guarantee = store_upload(
            parent_guarantee, organisation=organisation, title=title, field="parent_guarantee"
        )
    guarantee.submitted_at, guarantee.signatures = now, signatures
    guarantee.decision_due_at = calendar.deadline(now, DECISION_WORKING_DAYS)
    last_day = calendar.add(guarantee.valid_until, -RENEWAL_WORKING_DAYS)
    guarantee.renewal_due_at = calendar.close_of_business(last_day)
    if guarantee.form != Guarantee.Form.PAPER:  # Art. 53.3(c): paper is submitted by letter
        _receive(guarantee, now)
    guarantee.save()
    log(actor, "submitted", guarantee, amount=guarantee.amount, until=guarantee.valid_until)
    return guarantee


def _draft(
    organisation: Organisation, replaces: Guarantee | None, terms: Mapping[str, Any]
) -> Guarantee:
    require_amount(terms["amount"])
    guarantee = Guarantee(
        organisation=organisation,
        replaces=replaces,
        amount=terms["amount"],
        valid_until=terms["valid_until"],
        **{name: one_line(terms.get(name, "")) for name in TEXTS},
        **{name: ratings.spelled(terms.get(name, ""), name) for name in ratings.SCALES},
    )
    guarantee.bank_country = guarantee.bank_country.upper()
    guarantee.bank_bic = banks.plain_bic(guarantee.bank_bic)
    others = [field.name for field in Guarantee._meta.fields if field.name not in TERMS]
    faults = banks.bic_faults(guarantee.bank_bic, field="bank_bic")
    if guarantee.valid_until.year > 2100:
        faults.append(Fault("valid_until", _("Enter a date up to the year 2100.")))
    refuse_faults(faults + model_faults(guarantee, exclude=[*others, *(f.field for f in faults)]))
    return guarantee


def _require_replaceable(earlier: Guarantee, organisation: Organisation) -> None:
    if earlier.organisation_id != organisation.pk:
        raise Invalid.at("replaces", _("Your company has no such guarantee."))
    lock(earlier, Status.ACCEPTED, Status.EXPIRED)
    if Guarantee.objects.filter(replaces=earlier, status=Status.SUBMITTED).exists():
        message = _("A replacement already waits for a decision. Withdraw it first.")
        raise Conflict(message, code="already_submitted")


def _duplicates(guarantee: Guarantee) -> list[Fault]:
    """As far as the scope reaches: at acceptance, that is across all members."""
    same = Guarantee.objects.filter(
        number__iexact=guarantee.number, bank_bic__startswith=guarantee.bank_bic[:8]
    )
    live = [Status.ACCEPTED] if guarantee.pk else [Status.ACCEPTED, Status.SUBMITTED]
    if not same.filter(status__in=live).exclude(pk=guarantee.replaces_id or 0).exists():
        return []
    message = _("This guarantee is already on file. To change it, renew or amend it there.")
    return [Fault("number", message, "duplicate")]


def _receive(guarantee: Guarantee, at: datetime) -> None:
    calendar = platform_calendar()
    first_day = calendar.add(calendar.effective_date(at), LEAD_WORKING_DAYS)
    guarantee.received_at = at
    guarantee.counts_from_at = periods.at(first_day, clock_time(0), calendar.zone)
    guarantee.decision_due_at = calendar.deadline(at, DECISION_WORKING_DAYS)


@transaction.atomic
def record_original(*, actor: Membership, guarantee: Guarantee, received_at: datetime) -> Guarantee:
    """The paper has arrived, which starts the four working days of Art. 19.3 and 19.5."""
    actor.require(Permission.MANAGE_COLLATERAL)
    lock(guarantee, Status.SUBMITTED)
    if guarantee.received_at:
        raise Conflict(_("No original is awaited."), code="already_received")
    if received_at > time.now():
        raise Invalid.at("received_at", _("Record the original once it has arrived."))
    _receive(guarantee, received_at)
    guarantee.save()
    log(actor, "original_received", guarantee, received_at=received_at)
    body = _("The platform decides by %s.") % formats.when(guarantee.decision_due_at)
    notify(guarantee, "received", _("The original of guarantee %s has arrived"), body)
    return guarantee


@transaction.atomic
def accept(*, actor: Membership, guarantee: Guarantee, confirmed: Collection[str]) -> Guarantee:
    """Accept it. One that lowers its predecessor is refused instead if Art. 22.2 forbids that."""
    actor.require(Permission.MANAGE_COLLATERAL)
    lock(guarantee, Status.SUBMITTED)
    now = time.now()
    if not guarantee.counts_from_at:
        message = _("A guarantee on paper is accepted once its original has arrived (Art. 19.4).")
        raise Conflict(message, code="original_missing")
    require_trusted(guarantee.signatures, guarantee.number)
    unconfirmed = [
        Fault("confirmed", _("Not confirmed: %s") % check.label, check.value)
        for check in Check
        if check not in confirmed
    ]
    refuse_faults(
        checks.faults(guarantee, timezone.localdate(now)) + _duplicates(guarantee) + unconfirmed
    )
    earlier = guarantee.replaces
    if earlier and guarantee.amends(earlier):
        guarantee.drawn = earlier.drawn

    def take_effect() -> None:
        guarantee.status, guarantee.accepted_at = Status.ACCEPTED, now
        guarantee.save()
        if earlier and earlier.status in (Status.ACCEPTED, Status.EXPIRED):
            earlier.status, earlier.ended_at = Status.REPLACED, earlier.ended_at or now
            earlier.save()

    if not _lowers(guarantee, earlier):
        take_effect()
    elif not decrease.attempt(guarantee.organisation, now, take_effect):
        return refuse(actor=actor, guarantee=guarantee, reason=str(decrease.REFUSAL))
    log(actor, "accepted", guarantee, amount=guarantee.amount)
    body = _(
        "It secures %(amount)s in auctions that close from %(first)s, for delivery until "
        "%(last)s. Renew it by %(renew)s."
    ) % {
        "amount": euros(guarantee.available),
        "first": formats.day(timezone.localdate(max(guarantee.counts_from_at, now))),
        "last": formats.day(guarantee.last_covered_date),
        "renew": formats.when(guarantee.renewal_due_at),
    }
    notify(guarantee, "decided", _("Guarantee %s is accepted"), body)
    return guarantee


def _lowers(guarantee: Guarantee, earlier: Guarantee | None) -> bool:
    if earlier is None or earlier.status != Status.ACCEPTED:
        return False
    return guarantee.available < earlier.available or guarantee.valid_until < earlier.valid_until


@transaction.atomic
def refuse(*, actor: Membership, guarantee: Guarantee, reason: str) -> Guarantee:
    actor.require(Permission.MANAGE_COLLATERAL)
    reason = required_text(reason, field="reason")
    lock(guarantee, Status.SUBMITTED)
    guarantee.status, guarantee.ended_at, guarantee.reason = Status.REFUSED, time.now(), reason
    guarantee.save()
    log(actor, "refused", guarantee, reason=reason)
    notify(guarantee, "decided", _("Guarantee %s is refused"), reason)
    return guarantee


@transaction.atomic
def withdraw(*, actor: Membership, guarantee: Guarantee) -> Guarantee:
    require_user_admin(actor)
    lock(guarantee, Status.SUBMITTED)
    guarantee.status, guarantee.ended_at = Status.WITHDRAWN, time.now()
    guarantee.save()
    log(actor, "withdrawn", guarantee)
    return guarantee


def reduce(guarantee: Guarantee, amount: Decimal, *, is_call: bool) -> None:
    """Draw or release a sum, in the caller's transaction. With nothing left, it is released."""
    lock(guarantee, Status.ACCEPTED)
    now = time.now()
    if guarantee.valid_until < timezone.localdate(now):
        raise Conflict(_("The guarantee has expired."), code="expired")
    if amount > guarantee.available:
        message = _("Only %s is left of this guarantee.")
        raise Invalid.at("amount", message % euros(guarantee.available))
    if is_call:
        guarantee.drawn += amount
    else:
        guarantee.released += amount
        if not guarantee.available:
            guarantee.status, guarantee.ended_at = Status.RELEASED, now
    guarantee.save()
    Reduction.objects.create(
        organisation=guarantee.organisation,
        guarantee=guarantee,
        amount=amount,
        is_call=is_call,
        at=now,
    )
