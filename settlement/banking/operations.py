"""Books a statement's lines: by the rules of `matching`, or as an administrator decides."""

from collections.abc import Sequence

from django.db import transaction
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from participants.collateral.credit import CURRENCY
from participants.collateral.operations import euros, tell
from participants.guarantees.banks import eligible_countries
from participants.ledger import operations as ledger
from participants.ledger.models import Account, Entry
from participants.organisations.models import Membership, Organisation
from participants.organisations.queries import platform
from portal import locks, time
from portal.access import Permission
from portal.audit import operations as audit
from portal.errors import Conflict, Invalid
from portal.jobs.queue import enqueue
from portal.validation import one_line, required_text
from settlement.banking import matching, queries
from settlement.banking.matching import Plan
from settlement.banking.models import Line, Match, Payout, PayoutOrder
from settlement.invoicing.queries import invoices as all_invoices
from settlement.payments import booking

BATCH = 100  # lines in one job
Status = Line.Status


def lock() -> None:
    """One writer at a time for statements and payouts. It comes before any account's lock."""
    locks.acquire(locks.Space.NUMBERING, locks.id_of("bank"))


def match_new(*, limit: int) -> bool:
    """Match lines in the order of their statements. True if there may be more."""
    return all(_match_next() for _ in range(limit))


def match_rest() -> None:
    if match_new(limit=BATCH):
        enqueue(match_rest)


def resume_matching() -> None:
    """A duty of the clock, for lines whose job has failed."""
    if Line.objects.filter(status=Status.NEW).exists():
        enqueue(match_rest)


@transaction.atomic
def _match_next() -> bool:
    lock()
    if not (line := Line.objects.filter(status=Status.NEW).order_by("pk").first()):
        return False
    ledger.lock_accounts(*matching.plan(line).member_ids)
    _carry_out(None, line, matching.plan(line))  # planned again, now that no account can move
    return True


def _carry_out(actor: Membership | None, line: Line, plan: Plan) -> Line:
    line.member, line.note, line.reverses = plan.member, str(plan), plan.reverses
    line.status = Status.QUEUED
    if not plan.problem:
        own = _book(actor, line, plan)
        Match.objects.bulk_create(
            Match(line=line, entry=entry, was_recorded=entry in plan.recorded)
            for entry in (*own, *plan.recorded)
        )
        _note_payouts([*own, *plan.recorded])
        line.status = Status.MATCHED if own or plan.recorded else Status.SET_ASIDE
        if (original := plan.reverses) and original.status == Status.QUEUED:
            original.status, original.note = Status.SET_ASIDE, _("The bank has reversed it.")
            original.save()
        audit.record(
            actor,
            "bank_line.matched",
            str(line),
            organisation=platform(),
            details={"booked": line.note},
        )
    line.save()
    return line


def _book(actor: Membership | None, line: Line, plan: Plan) -> list[Entry]:
    cause = f"line-{line.pk}-{line.matches.count()}"  # a line that was undone is booked anew
    description = _("Payment") if line.amount > 0 else _("Payout")
    if line.bank_reference:
        description += _(", bank reference %s") % line.bank_reference
    entries = [
        booking.settle(
            actor,
            invoice,
            amount,
            key=f"{booking.PAYMENT}{invoice.number}:{cause}",
            value_date=line.value_date,
            description=description,
            bank_reference=line.bank_reference,
        )
        for invoice, amount in plan.payments
    ]
    if plan.deposit and plan.member:
        entries.append(_deposit(actor, line, plan, plan.member, f"deposit:{cause}"))
    reason = _("The bank has taken it back.") if line.amount < 0 else _("The bank has returned it.")
    Payout.objects.filter(entry__in=plan.undone).update(status=Payout.Status.RETURNED, entry=None)
    day = line.value_date
    return entries + [booking.undo(actor, e, value_date=day, reason=reason) for e in plan.undone]


def _deposit(
    actor: Membership | None, line: Line, plan: Plan, member: Organisation, key: str
) -> Entry:
    description = _("Overpayment") if plan.payments else _("Cash deposit")
    entry = ledger.entry(
        member.pk,
        plan.deposit,
        CURRENCY,
        debit=Account.BANK,
        credit=Account.DEPOSIT,
        key=key,
        value_date=line.value_date,
        description=description,
        reference=line.bank_reference or _("Statement %s") % line.statement,
    )
    ledger.post(entry)
    details = {"amount": entry.amount}
    audit.record(actor, "deposit.recorded", entry.reference, organisation=member, details=details)
    subject = _("%s went to your business account") % euros(entry.amount)
    body = _("%s. It counts as collateral, and you can ask to withdraw it.") % description
    tell(member, key, subject, body, reverse("business-account"))
    return entry


def _note_payouts(entries: Sequence[Entry]) -> None:
    sent = Payout.objects.filter(
        status=Payout.Status.PENDING, order__status=PayoutOrder.Status.APPROVED
    )
    for entry in entries:
        if (entry.debit, entry.credit) == (Account.INVOICED, Account.BANK):
            own = sent.filter(invoice__number=entry.reference, amount=entry.amount)
            own.update(status=Payout.Status.PAID, entry=entry)


def _take(actor: Membership, line: Line) -> None:
    actor.require(Permission.SETTLE)
    lock()
    line.refresh_from_db()
    if line.status != Status.QUEUED:
        raise Conflict(_("This transfer is no longer waiting to be assigned."), code="not_queued")


@transaction.atomic
def assign(
    *,
    actor: Membership,
    line: Line,
    invoices: Sequence[str] = (),
    deposit_for: Organisation | None = None,
) -> Line:
    """Settle these invoices, oldest first. Any rest goes to the business account of a member."""
    _take(actor, line)
    numbers = {number.strip().upper() for number in invoices}
    named = all_invoices().filter(number__in=numbers, creditor=None, currency=CURRENCY)
    ids = set(named.values_list("organisation", flat=True))
    ledger.lock_accounts(*ids, *([deposit_for.pk] if deposit_for else []))
    fitting = [invoice for invoice in named if invoice.open_amount * line.amount > 0]
    if wrong := numbers - {invoice.number for invoice in fitting}:
        message = _("The platform owes nothing in euros on %s.")
        if line.amount > 0:
            message = _("Nothing is owed to the platform in euros on %s.")
        raise Invalid.at("invoices", message % min(wrong)[:40], code="not_open")
    member = deposit_for or (fitting[0].organisation if len(ids) == 1 else None)
    plan = matching.paying(line, member, fitting)
    if plan.deposit:
        if line.amount < 0:
            message = _("These invoices leave %s of the debit unexplained.") % euros(plan.deposit)
            raise Invalid.at("invoices", message, code="rest")
        if not deposit_for:
            message = _("%s is left over. Choose whose business account gets it.")
            raise Invalid.at("deposit_for", message % euros(plan.deposit), code="rest")
        if line.iban[:2].isalpha() and line.iban[:2] not in eligible_countries():
            message = _("Art. 18(a) accepts no deposit from a bank in that country. Send it back.")
            raise Invalid.at("deposit_for", message, code="country")
    return _carry_out(actor, line, plan)


@transaction.atomic
def link(*, actor: Membership, line: Line, entries: Sequence[int]) -> Line:
    """Say that the line is money which was recorded by hand. Nothing more is booked."""
    _take(actor, line)
    chosen = queries.unconfirmed(line).filter(pk__in=entries)
    ledger.lock_accounts(*chosen.values_list("organisation", flat=True))
    found = list(chosen)
    if len(found) != len(set(entries)) or sum(map(queries.at_bank, found)) != line.amount:
        message = _("Choose amounts that are on no statement yet, and add up to %s.")
        raise Invalid.at("entries", message % euros(abs(line.amount)))
    return _carry_out(actor, line, Plan(found[0].organisation, recorded=found))


@transaction.atomic
def reverse_line(*, actor: Membership, line: Line, original: int) -> Line:
    """Say that the line takes back an earlier one."""
    _take(actor, line)
    earlier = queries.opposites(line).filter(pk=original).first()
    plan = matching.reversing(earlier) if earlier else None
    if not plan or sum(map(queries.at_bank, plan.undone)) not in (0, -line.amount):
        raise Invalid.at(
            "original", _("Choose a transfer of the opposite amount that still stands.")
        )
    ledger.lock_accounts(*plan.member_ids)
    return _carry_out(actor, line, plan)


@transaction.atomic
def set_aside(*, actor: Membership, line: Line, reason: str) -> Line:
    """For what is no member's money, such as a bank charge or an operator's share."""
    _take(actor, line)
    line.status, line.note = Status.SET_ASIDE, required_text(reason, field="reason")
    line.save()
    audit.record(actor, "bank_line.set_aside", str(line), details={"reason": line.note})
    return line


@transaction.atomic
def undo_line(*, actor: Membership, line: Line, reason: str) -> Line:
    """Reverse what the line has booked, and put it back in the queue."""
    actor.require(Permission.SETTLE)
    reason = required_text(one_line(reason), field="reason")
    lock()
    line.refresh_from_db()
    if not can_undo(line):
        message = _("A transfer that waits, is a reversal or was reversed cannot be undone.")
        raise Conflict(message, code="not_undoable")
    Payout.objects.filter(entry__bank_match__line=line).update(
        status=Payout.Status.PENDING, entry=None
    )
    line.matches.filter(was_recorded=True).delete()
    own = list(booking.in_force(queries.entries_of(line)))
    ledger.lock_accounts(*(entry.organisation_id for entry in own))
    today = timezone.localdate(time.now())
    Match.objects.bulk_create(
        Match(line=line, entry=booking.undo(actor, entry, value_date=today, reason=reason))
        for entry in own
    )
    line.status, line.note = Status.QUEUED, _("Undone: %s") % reason
    line.save()
    audit.record(actor, "bank_line.undone", str(line), details={"reason": reason})
    return line


def can_undo(line: Line) -> bool:
    if line.status in queries.UNDECIDED or line.reverses_id or hasattr(line, "reversal"):
        return False
    standing = sum(map(queries.at_bank, booking.in_force(queries.entries_of(line))))
    return line.status != Status.MATCHED or standing == line.amount
