from datetime import date, datetime
from decimal import Decimal

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from participants.collateral.credit import CURRENCY
from participants.collateral.operations import euros, tell
from participants.ledger import operations as ledger
from participants.ledger.models import Account, Entry
from participants.organisations.models import Membership
from participants.standing.payment_incidents import register_payment_incident
from participants.standing.queries import excused, is_excused
from portal import codes, formats, time
from portal.access import Permission
from portal.audit import operations as audit
from portal.errors import Conflict, Invalid
from portal.jobs.queue import enqueue
from portal.markets.queries import platform_calendar
from portal.validation import required_text
from settlement.banking import queries as bank
from settlement.dunning import interest, queries
from settlement.dunning.models import LatePayment, ReferenceRate
from settlement.invoicing.models import Invoice
from settlement.invoicing.queries import unpaid
from settlement.payments import collection, methods
from settlement.payments.models import PaymentMethod

GRACE_WORKING_DAYS = 3  # Art. 46.1
Status = LatePayment.Status


def _overdue_numbers() -> list[str]:
    """Those on which the clock has something to do."""
    today = timezone.localdate(time.now())
    open_ = unpaid().filter(creditor=None, currency=CURRENCY)
    overdue = open_.filter(due_date__lt=today).exclude(pk__in=LatePayment.objects.values("invoice"))
    running = LatePayment.objects.filter(status__in=[Status.OVERDUE, Status.INCIDENT])
    chased = running.filter(status=Status.OVERDUE).exclude(organisation__in=excused())
    out_of_grace = chased.filter(grace_until__lte=time.now())
    held_back = open_.filter(pk__in=chased.filter(grace_until=None).values("invoice"))
    settled = running.exclude(invoice__in=open_.values("pk"))
    return [
        *(invoice.number for invoice in overdue if collection.payable(invoice)),
        *(invoice.number for invoice in held_back if collection.payable(invoice) > 0),
        *(out_of_grace | settled).values_list("invoice__number", flat=True),
    ]


def watch_payments() -> None:
    if _overdue_numbers():
        enqueue(review_all)


def review_all() -> None:
    for number in _overdue_numbers():
        review(number=number)


@transaction.atomic
def review(*, number: str) -> None:
    """Bring an invoice's notice, incident and interest up to date. Safe to run at any time."""
    invoice = Invoice.objects.get(number=number)
    if invoice.creditor_id or invoice.currency != CURRENCY:  # Art. 46 binds the platform's euros
        return
    ledger.lock_accounts(invoice.organisation_id)
    collection.collect(invoice)  # nobody is late whose account can pay
    case = LatePayment.objects.filter(invoice=invoice).first()
    basis = queries.basis_of(invoice)
    parts = queries.stretches_of(invoice, case.due_date if case else invoice.due_date)
    if not (case or parts):
        return
    case = case or bear_interest(invoice, due_date=invoice.due_date)
    if owed := collection.payable(invoice):
        if case.status in (Status.PAID, Status.NO_RATE) and not case.incident_id:
            case.grace_until = None  # a payment was reversed, which needs a notice of its own
        case.status = Status.INCIDENT if case.incident_id else Status.OVERDUE
        if owed > 0 and not is_excused(invoice.organisation_id):  # Art. 52.2
            _chase(case, owed)
    elif (amount := Decimal(0) if case.waiver else interest.total(parts)) is None:
        case.status = Status.NO_RATE
    else:
        case.status, case.basis = Status.PAID, basis
        _book(case, amount if invoice.total > 0 else -amount)
    case.save()


def bear_interest(invoice: Invoice, *, due_date: date) -> LatePayment:
    """Have what is open bear interest from the day after `due_date`, booked once it is paid."""
    return LatePayment.objects.create(
        organisation_id=invoice.organisation_id, invoice=invoice, due_date=due_date
    )


def _chase(case: LatePayment, owed: Decimal) -> None:
    now, invoice = time.now(), case.invoice
    by_transfer = methods.method_of(invoice) == PaymentMethod.TRANSFER
    if not case.grace_until:
        case.noticed_at = now
        case.grace_until = platform_calendar().deadline(now, GRACE_WORKING_DAYS)
        how = _("Pay it into your business account, from which it is then collected.")
        if by_transfer:
            how = _("Transfer it to %(iban)s with the reference %(reference)s.") % {
                "iban": codes.spaced_iban(invoice.seller["iban"]),
                "reference": invoice.payment_reference,
            }
        body = _(
            "%(amount)s was due on %(due)s and has not arrived. %(how)s Unless it arrives by "
            "%(grace)s, a payment incident is registered. Interest of at least %(flat)s goes on "
            "your next invoice (Art. 46)."
        ) % {
            "amount": euros(owed),
            "due": formats.day(invoice.due_date),
            "how": how,
            "grace": formats.when(case.grace_until),
            "flat": euros(interest.FLAT),
        }
        subject = _("%s is overdue") % invoice.title
        key = f"late:{case.pk}:{queries.basis_of(invoice)}"
        tell(case.organisation, key, subject, body, case.get_absolute_url())
        audit.record(None, "late_payment.noticed", str(case), organisation=case.organisation)
    elif not case.incident_id and _has_missed(case, case.grace_until, by_transfer=by_transfer):
        case.incident = register_payment_incident(
            actor=None, organisation=case.organisation, reference=invoice.number
        )
        case.status = Status.INCIDENT


def require_grace_ended(number: str) -> None:
    """A person may register an incident without waiting for the bank, but not before its time."""
    invoice = Invoice.objects.get(number=number)
    case = LatePayment.objects.filter(invoice=invoice).first()
    deadline, calendar = case.grace_until if case else None, platform_calendar()
    if invoice.currency != CURRENCY:  # the portal sends no notice for these
        deadline = calendar.close_of_business(calendar.add(invoice.due_date, GRACE_WORKING_DAYS))
    if not deadline:
        message = _("It is due on %s, and no overdue notice has been sent yet (Art. 46.1).")
        raise Invalid.at("reference", message % formats.day(invoice.due_date), code="too_early")
    if time.now() < deadline:
        message = _("The member has until %s to pay (Art. 46.1).")
        raise Invalid.at("reference", message % formats.when(deadline), code="too_early")


def _has_missed(case: LatePayment, deadline: datetime, *, by_transfer: bool) -> bool:
    """An incident cannot be taken back, and a transfer shows only on that day's statement."""
    now, last_day, calendar = time.now(), timezone.localdate(deadline), platform_calendar()
    if now < deadline or bank.may_have_paid(case.organisation_id, by=last_day):
        return False
    has_waited = now >= calendar.close_of_business(calendar.add(last_day, 1))
    return not by_transfer or has_waited or bank.is_known_until(last_day)


def book_interest(invoice: Invoice, amount: Decimal, *, key: str, description: str) -> Entry:
    """For the member's next invoice, without VAT. Below zero, the platform pays it."""
    entry = ledger.entry(
        invoice.organisation_id,
        abs(amount),
        invoice.currency,
        debit=Account.UNBILLED if amount > 0 else Account.INTEREST,
        credit=Account.INTEREST if amount > 0 else Account.UNBILLED,
        key=key,
        value_date=timezone.localdate(time.now()),
        description=description,
        reference=invoice.number,
        link=invoice.get_absolute_url(),
    )
    ledger.post(entry)
    member, details = invoice.organisation, {"amount": amount}
    audit.record(None, "interest.booked", invoice.number, organisation=member, details=details)
    body = _("%s is added to your next invoice.")
    if amount < 0:
        body = _("%s is credited to you on your next invoice.")
    tell(member, key, description, body % formats.money(abs(amount), invoice.currency), entry.link)
    return entry


def _book(case: LatePayment, amount: Decimal) -> None:
    """A payment that turns out earlier or later than thought is put right by a further entry."""
    if change := amount - case.interest:
        count = queries.interest_entries(case).count()
        text = _("Interest on the late payment of %s")
        if case.due_date != case.invoice.due_date:
            text = _("Interest on the refund %s")
        if count:
            text = _("Correction of the interest on %s")
        key = f"{queries.KEY}{case.invoice.number}:{count}"
        book_interest(case.invoice, change, key=key, description=text % case.invoice.number)
        case.interest = amount


@transaction.atomic
def waive(*, actor: Membership, case: LatePayment, reason: str) -> LatePayment:
    """Charge the member no interest on this invoice. The notice and any incident stand."""
    actor.require(Permission.SETTLE)
    reason = required_text(reason, field="reason")
    ledger.lock_accounts(case.organisation_id)
    case.refresh_from_db()
    if case.invoice.total < 0:
        raise Conflict(_("The platform cannot waive what it owes itself."), code="platform_owes")
    if case.waiver:
        raise Conflict(_("This interest is already waived."), code="already_waived")
    case.waiver = reason
    _book(case, Decimal(0))
    if case.status == Status.NO_RATE:
        case.status = Status.PAID
    case.save()
    details = {"reason": reason}
    audit.record(
        actor, "interest.waived", str(case), organisation=case.organisation, details=details
    )
    return case


@transaction.atomic
def set_reference_rate(*, actor: Membership, start_date: date, rate: Decimal) -> ReferenceRate:
    """Interest that is already booked for days from `start_date` is worked out again."""
    actor.require(Permission.SETTLE)
    if not rate.is_finite() or not -interest.MARGIN < rate < 1 or rate != round(rate, 4):
        raise Invalid.at("rate", _("A rate lies from −7.99 to 99.99 %, in steps of 0.01 %."))
    if not 2000 <= start_date.year <= 2200:
        raise Invalid.at("start_date", _("Enter a date between the years 2000 and 2200."))
    audit.record(actor, "reference_rate.set", start_date.isoformat(), details={"rate": rate})
    enqueue(review_settled)
    return ReferenceRate.objects.create(start_date=start_date, rate=rate)


def review_settled() -> None:
    settled = LatePayment.objects.filter(status__in=[Status.NO_RATE, Status.PAID])
    for number in settled.values_list("invoice__number", flat=True):
        review(number=number)
