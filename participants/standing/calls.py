"""Calls on collateral, and the demand for cash (CH-IT Art. 24, 46.2)."""

from datetime import date
from decimal import Decimal

from django.db import transaction
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from participants.collateral import credit
from participants.collateral.operations import euros, require_not_future, tell
from participants.guarantees import operations as guarantees
from participants.guarantees.checks import cash_requirement
from participants.guarantees.models import CashRequirement, Guarantee
from participants.ledger import operations as ledger
from participants.ledger.models import Account
from participants.organisations.models import Membership, Organisation
from participants.standing import incidents, letters, queries
from participants.standing.models import Call, PaymentIncident
from portal import formats, time
from portal.access import Permission
from portal.audit import operations as audit
from portal.errors import Conflict, Invalid
from portal.jobs import outbox
from portal.jobs.queue import enqueue
from portal.markets.queries import platform_calendar
from portal.money import require_amount
from portal.validation import one_line, required_text

RESTORE_WORKING_DAYS = 2  # Art. 24.2 names no period, so that of Art. 23.2 applies


@transaction.atomic
def call_collateral(
    *,
    actor: Membership,
    incident: PaymentIncident,
    amount: Decimal,
    guarantee: Guarantee | None = None,
) -> Call:
    """Pay the incident's invoice, or a part, from the guarantee or else from the cash deposit."""
    actor.require(Permission.MANAGE_COLLATERAL)
    require_amount(amount)
    organisation = incident.organisation
    ledger.lock_accounts(organisation.pk)
    now = time.now()
    if incident.currency != credit.CURRENCY:
        raise Conflict(_("Collateral is in euros, and this invoice is not."), code="currency")
    if amount > (owed := queries.open_amount(incident)):
        raise Invalid.at("amount", _("Only %s is open on this invoice.") % euros(owed))
    target = incidents.level_to_keep(organisation, now)
    if guarantee is None:
        if amount > (deposit := credit.position(organisation, at=now).deposit):
            raise Invalid.at("amount", _("The business account holds only %s.") % euros(deposit))
    elif guarantee.organisation_id != organisation.pk:
        raise Invalid.at("guarantee", _("This is another member’s guarantee."))
    else:
        guarantees.reduce(guarantee, amount, is_call=True)
    call = Call.objects.create(
        organisation=organisation,
        incident=incident,
        guarantee=guarantee,
        amount=amount,
        called_at=now,
        target=target,
        restore_due_at=platform_calendar().deadline(now, RESTORE_WORKING_DAYS),
    )
    source = _("guarantee %s") % guarantee if guarantee else _("the cash deposit")
    entry = ledger.entry(
        organisation.pk,
        amount,
        call.currency,
        debit=Account.GUARANTOR if guarantee else Account.DEPOSIT,
        credit=Account.INVOICED,
        key=f"call:{call.pk}",
        value_date=timezone.localdate(now),
        description=_("Call on %s") % source,
        reference=incident.reference,
    )
    ledger.post(entry)
    outbox.publish("payment.booked", number=incident.reference)
    details = {"amount": amount, "invoice": incident.reference, "from": source}
    audit.record(actor, "collateral.called", str(call), organisation=organisation, details=details)
    body = _("%(amount)s was taken from %(source)s to pay invoice %(invoice)s.") % {
        "amount": euros(amount),
        "source": source,
        "invoice": incident.reference,
    }
    if organisation.is_approved:
        body += " " + _("Restore your collateral to %(target)s by %(due)s (Art. 24.2).") % {
            "target": euros(target),
            "due": formats.when(call.restore_due_at),
        }
    tell(organisation, entry.key, _("Your collateral was called"), body, call.get_absolute_url())
    if guarantee:
        enqueue(letters.issue_demand, call_id=call.pk)
    return call


@transaction.atomic
def record_guarantor_payment(
    *, actor: Membership, call: Call, value_date: date, reference: str
) -> Call:
    actor.require(Permission.MANAGE_COLLATERAL)
    require_not_future(value_date)
    reference = required_text(one_line(reference), field="reference", limit=140)
    ledger.lock_accounts(call.organisation_id)
    call.refresh_from_db()
    if call.paid_date or not call.guarantee:
        raise Conflict(_("No payment is awaited for this call."), code="already_paid")
    call.paid_date = value_date
    call.save()
    entry = ledger.entry(
        call.organisation_id,
        call.amount,
        call.currency,
        debit=Account.BANK,
        credit=Account.GUARANTOR,
        key=f"call-paid:{call.pk}",
        value_date=value_date,
        description=_("Paid by %(bank)s, bank reference %(reference)s")
        % {"bank": call.guarantee.bank_name, "reference": reference},
        reference=str(call),
        link=call.get_absolute_url(),
    )
    ledger.post(entry)
    audit.record(actor, "call.paid", str(call), organisation=call.organisation)
    return call


@transaction.atomic
def require_cash(
    *, actor: Membership, organisation: Organisation, due_date: date
) -> CashRequirement:
    """From close of business on `due_date`, the member's guarantees count no more."""
    actor.require(Permission.MANAGE_COLLATERAL)
    ledger.lock_accounts(organisation.pk)
    now = time.now()
    if PaymentIncident.objects.filter(organisation=organisation).count() < 2:
        message = _("Cash can be required only after a second payment incident (Art. 46.2).")
        raise Conflict(message, code="ground_not_met")
    if cash_requirement(organisation.pk):
        raise Conflict(_("Cash is already required of this member."), code="already_required")
    due_at = queries.deadline_on(due_date, now, field="due_date")
    requirement = CashRequirement.objects.create(
        organisation=organisation, imposed_at=now, due_at=due_at
    )
    accepted = Guarantee.objects.filter(organisation=organisation, status=Guarantee.Status.ACCEPTED)
    accepted.update(cash_due_at=due_at)
    audit.record(actor, "cash.required", formats.when(due_at), organisation=organisation)
    body = _(
        "After recurring payment incidents, replace your bank guarantees by a cash deposit by %s. "
        "They do not count for gates that close later (Art. 46.2)."
    ) % formats.when(due_at)
    subject = _("Change your guarantees to cash")
    tell(organisation, f"cash:{requirement.pk}", subject, body, reverse("guarantees"))
    return requirement


@transaction.atomic
def allow_guarantees(*, actor: Membership, organisation: Organisation) -> CashRequirement:
    actor.require(Permission.MANAGE_COLLATERAL)
    ledger.lock_accounts(organisation.pk)
    if (requirement := cash_requirement(organisation.pk)) is None:
        raise Conflict(_("Cash is not required of this member."), code="not_required")
    requirement.lifted_at = time.now()
    requirement.save()
    accepted = Guarantee.objects.filter(organisation=organisation, status=Guarantee.Status.ACCEPTED)
    accepted.update(cash_due_at=None)
    audit.record(actor, "cash.no_longer_required", organisation.name, organisation=organisation)
    subject, body = _("Guarantees are accepted again"), _("Cash is no longer required of you.")
    tell(organisation, f"cash:{requirement.pk}:lifted", subject, body, reverse("guarantees"))
    return requirement
