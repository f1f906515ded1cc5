"""The monthly run. Each member is one transaction, so a run may stop anywhere and go on later."""

from datetime import date, datetime, timedelta

from django.db import transaction
from django.db.models import F
from django.utils import timezone
from django.utils.translation import gettext as _

from participants.collateral import tax
from participants.ledger import operations as ledger
from participants.ledger.models import Account, Entry
from participants.organisations.models import Membership
from participants.organisations.queries import platform
from portal import formats, locks, periods, time
from portal.access import Permission
from portal.audit import operations as audit
from portal.errors import Conflict, Invalid
from portal.jobs.queue import enqueue
from portal.validation import one_line, required_text
from settlement.invoicing import credit_notes, drafts, issuing, queries
from settlement.invoicing.credit_notes import issue_credit_note
from settlement.invoicing.models import Invoice, Run

__all__ = ["issue_credit_note", "record_withholding", "run_month", "start_run"]

BATCH = 25  # members in one job
STALLED = timedelta(minutes=10)


def run_month(*, actor: Membership, month: date, early: bool = False) -> list[Invoice]:
    """Invoice what was delivered in the month and is not yet billed. Safe to run again.

    A month that has not ended needs `early`; its later results go on a further invoice.
    """
    return advance(open_run(actor=actor, month=month, early=early))


def start_run(*, actor: Membership, month: date, early: bool = False) -> Run:
    """As `run_month`, but all after the first few members is left to the queue."""
    run = open_run(actor=actor, month=month, early=early)
    carry_on(run_id=run.pk)
    return Run.objects.get(pk=run.pk)


@transaction.atomic
def open_run(*, actor: Membership, month: date, early: bool) -> Run:
    actor.require(Permission.SETTLE)
    month = periods.month_of(month)
    if periods.next_month(month) > timezone.localdate(time.now()) and not early:
        message = _("%s has not ended. Confirm that you want to invoice it early.")
        raise Invalid.at("early", message % formats.month(month), code="month_not_ended")
    if tax.Schedule.load([]).vat(month) is None:
        raise Conflict(_("Enter the VAT rate for that month first."), code="no_vat_rate")
    return _new_run(month, actor=actor)


def _new_run(
    month: date, *, actor: Membership | None = None, scheduled_in: date | None = None
) -> Run:
    now = time.now()
    run = Run.objects.create(
        month=month,
        started_by=actor.user if actor else None,
        scheduled_in=scheduled_in,
        started_at=now,
        advanced_at=now,
        members=len(drafts.member_ids(month)),
    )
    if run.members:
        audit.record(actor, "invoice_run.started", str(run), organisation=platform())
    return run


def carry_on(*, run_id: int) -> None:
    run = Run.objects.get(pk=run_id)
    if not run.finished_at:
        advance(run, limit=BATCH)
    if not run.finished_at:
        enqueue(carry_on, run_id=run_id)


def advance(run: Run, *, limit: int | None = None) -> list[Invoice]:
    """Invoice the next members, and return what was issued."""
    issued = []
    if not run.last_member_id:  # those that the queue has not reached yet
        waiting = credit_notes.uncredited_cancellations()
        in_month = (run.month, periods.next_month(run.month) - periods.DAY)
        issued += credit_notes.credit_cancellations(waiting.filter(value_date__range=in_month))
    members = drafts.member_ids(run.month, after=run.last_member_id)
    for member_id in members[:limit]:
        issued += _invoice_member(run, member_id)
    if limit is None or len(members) <= limit:
        run.finished_at = time.now()
        Run.objects.filter(pk=run.pk).update(finished_at=run.finished_at, members_done=F("members"))
    return issued


@transaction.atomic
def _invoice_member(run: Run, member_id: int) -> list[Invoice]:
    issuing.lock(member_id)
    issued = []
    for draft in drafts.drafts(run.month, organisation_id=member_id):
        if not (draft.taxes and draft.added):
            continue
        issuer = platform()
        invoice = Invoice(
            organisation=draft.organisation,
            creditor=draft.creditor,
            run=run,
            month=run.month,
            currency=draft.currency,
            net=draft.net,
            interest=draft.interest,
            seller=issuing.snapshot(draft.creditor or issuer),
            buyer=issuing.snapshot(draft.organisation),
            issuer=issuer.name if draft.creditor else "",
        )
        issuing.number(invoice)
        entry_ids = draft.entries().values_list("pk", flat=True)
        issuing.issue(invoice, taxes=draft.taxes, added=draft.added, entry_ids=entry_ids)
        audit.record(
            None,
            "invoice.issued",
            invoice.number,
            organisation=invoice.organisation,
            user=run.started_by,
            details={"total": invoice.total},
        )
        issued.append(invoice)
    Run.objects.filter(pk=run.pk, last_member_id__lt=member_id).update(
        last_member_id=member_id, members_done=F("members_done") + 1, advanced_at=time.now()
    )
    return issued


def keep_schedule() -> datetime | None:
    """Invoice what the admin has not, in time for CH-IT Art. 44.1, and resume runs that died."""
    now = time.now()
    this_month = periods.month_of(timezone.localdate(now))
    last_month = periods.previous_month(this_month)
    with transaction.atomic():
        locks.acquire(locks.Space.NUMBERING, locks.id_of("invoice runs"))
        stalled = Run.objects.filter(finished_at=None, advanced_at__lt=now - STALLED)
        for run in stalled.select_for_update(skip_locked=True):
            Run.objects.filter(pk=run.pk).update(advanced_at=now)
            enqueue(carry_on, run_id=run.pk)
        is_due = now >= queries.automatic_run_at(last_month)
        if is_due and not Run.objects.filter(scheduled_in=this_month).exists():
            _start_scheduled(this_month, last_month)
    return None


def _start_scheduled(this_month: date, last_month: date) -> None:
    schedule = tax.Schedule.load([])
    if schedule.vat(last_month) is None:  # the work queue asks for it
        return
    earlier = [month for month in drafts.unbilled_months() if month < last_month]
    for month in (*earlier, last_month):
        if schedule.vat(month) is not None:
            run = _new_run(month, scheduled_in=this_month)
            if run.members:
                enqueue(carry_on, run_id=run.pk)
            else:
                Run.objects.filter(pk=run.pk).update(finished_at=run.started_at)


@transaction.atomic
def record_withholding(*, actor: Membership, invoice: Invoice, certificate: str) -> Entry:
    """Settle the gross-up: the member has shown that it paid that much to its tax office."""
    actor.require(Permission.SETTLE)
    certificate = required_text(one_line(certificate), field="certificate", limit=140)
    ledger.lock_accounts(invoice.organisation_id)
    if not (amount := queries.withholding_to_record(invoice)):
        raise Conflict(_("No withheld tax is open on this invoice."), code="nothing_withheld")
    entry = issuing.receivable(
        invoice,
        -amount,
        Account.WITHHOLDING,
        key=queries.withholding_key(invoice),
        value_date=timezone.localdate(time.now()),
        description=_("Tax withheld, certificate %s") % certificate,
    )
    ledger.post(entry)
    audit.record(
        actor,
        "withholding.recorded",
        invoice.number,
        organisation=invoice.organisation,
        details={"amount": amount, "certificate": certificate},
    )
    return entry
