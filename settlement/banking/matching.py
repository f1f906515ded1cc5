"""What a statement's line means. Two of reference, amount and account must agree, and none may
disagree; anything else is left to a person. Nothing here writes."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import timedelta
from decimal import Decimal

from django.db.models import Q
from django.utils.translation import gettext as _

from participants.collateral.credit import CURRENCY
from participants.collateral.operations import euros
from participants.ledger.models import Entry
from participants.organisations.models import Organisation
from participants.organisations.queries import network_users
from portal.money import ZERO
from settlement.banking import queries
from settlement.banking.files.content import squashed
from settlement.banking.models import Line, Payout, PayoutOrder
from settlement.invoicing.models import Invoice
from settlement.invoicing.queries import invoices
from settlement.payments import booking
from settlement.payments.collection import payable
from settlement.payments.queries import receivables

# A payment reference ends in its invoice's number, so this finds both.
_NUMBER = re.compile(r"(OP[0-9]+)?(INV|CN)([0-9]{4})([0-9]{6})")
_PAYOUT = re.compile(r"TLPAY([0-9]{8})")
_ORDER = re.compile(r"PAYOUT([0-9]{6})")
NEARBY = timedelta(days=10)  # between a line and the same money as it was recorded by hand


@dataclass
class Plan:
    """With nothing to do, the line waits in the queue and `problem` says why."""

    member: Organisation | None = None
    problem: str = ""
    payments: list[tuple[Invoice, Decimal]] = field(default_factory=list)
    deposit: Decimal = ZERO
    recorded: list[Entry] = field(default_factory=list)
    undone: list[Entry] = field(default_factory=list)
    reverses: Line | None = None

    def __str__(self) -> str:
        parts = [f"{invoice.number}: {euros(amount)}" for invoice, amount in self.payments]
        if self.deposit:
            parts.append(_("Business account: %s") % euros(self.deposit))
        parts += [_("Already recorded: %s") % entry.reference for entry in self.recorded]
        parts += [_("Taken back: %s") % entry.reference for entry in self.undone]
        if self.reverses and not self.undone:
            parts.append(_("It cancels the transfer of %s") % self.reverses)
        return self.problem or "; ".join(parts)

    @property
    def member_ids(self) -> set[int]:
        ids = {invoice.organisation_id for invoice, _amount in self.payments}
        ids |= {entry.organisation_id for entry in (*self.recorded, *self.undone)}
        return ids | {self.member.pk} if self.member else ids


def _words(line: Line) -> str:
    return f"{squashed(line.text)} {squashed(line.end_to_end)}"


def named_numbers(line: Line) -> list[str]:
    found = ("-".join(filter(None, parts)) for parts in _NUMBER.findall(_words(line)))
    return list(dict.fromkeys(found))


def holder_of(line: Line) -> Organisation | None:
    holders = list(network_users().filter(iban=line.iban)[:2]) if line.iban else []
    return holders[0] if len(holders) == 1 else None


def spread(amount: Decimal, items: Iterable[Invoice]) -> list[tuple[Invoice, Decimal]]:
    """The oldest is paid first."""
    shares = []
    for invoice in sorted(items, key=lambda each: (each.due_date, each.pk)):
        if share := min(amount, abs(invoice.open_amount)):
            shares.append((invoice, share))
            amount -= share
    return shares


def paying(line: Line, member: Organisation | None, items: Iterable[Invoice]) -> Plan:
    payments = spread(abs(line.amount), items)
    rest = abs(line.amount) - sum(share for _invoice, share in payments)
    return Plan(member, payments=payments, deposit=rest)


def reversing(original: Line) -> Plan:
    standing = list(booking.in_force(queries.entries_of(original)))
    return Plan(original.member, undone=standing, reverses=original)


def plan(line: Line) -> Plan:
    payouts = list(_named_payouts(line))
    if line.amount > 0 and (returned := [p for p in payouts if p.status == Payout.Status.PAID]):
        entries = [payout.entry for payout in returned if payout.entry]
        if sum(entry.amount for entry in entries) == line.amount:
            return Plan(entries[0].organisation, undone=entries)
        return Plan(problem=_("A payout came back with another amount than was sent."))
    if line.is_reversal:
        return _reversal(line)
    numbers = named_numbers(line) or [payout.invoice.number for payout in payouts]
    named = list(invoices().filter(number__in=numbers))
    members = {invoice.organisation for invoice in named}
    member = next(iter(members)) if len(members) == 1 else holder_of(line)
    if problem := _contradiction(line, numbers, named):
        return Plan(member, problem)
    if recorded := _recorded(line, member, numbers):
        return Plan(member, recorded=recorded)
    if line.amount < 0:
        return _payout(line, member, named)
    return _by_reference(line, named) if named else _by_account(line, member)


def _named_payouts(line: Line) -> Iterable[Payout]:
    words = _words(line)
    named = Q(pk__in=_PAYOUT.findall(words))
    if not _PAYOUT.search(words):  # the bank has booked a whole order as one sum
        named = Q(order__in=_ORDER.findall(words))
    return Payout.objects.filter(named, order__approved_at__isnull=False).select_related("invoice")


def _contradiction(line: Line, numbers: list[str], named: list[Invoice]) -> str:
    if unknown := set(numbers) - {invoice.number for invoice in named}:
        return _("There is no invoice %s.") % min(unknown)
    for invoice in named:
        if invoice.creditor:
            message = _("%(number)s is payable to %(operator)s, not to the platform.")
            return message % {"number": invoice.number, "operator": invoice.creditor}
        if invoice.currency != CURRENCY:
            return _("%s is not in euros.") % invoice.number
        if line.iban and line.iban != invoice.organisation.iban:
            message = _("The account is not the one that %s has registered (Art. 44.6(b)).")
            return message % invoice.organisation
    if line.amount > 0 and len({invoice.organisation_id for invoice in named}) > 1:
        return _("It names invoices of several members.")
    return ""


def _recorded(line: Line, member: Organisation | None, numbers: list[str]) -> list[Entry]:
    """The same money, if somebody has recorded it by hand."""
    days = (line.value_date - NEARBY, line.value_date + NEARBY)
    near = queries.unconfirmed(line).filter(value_date__range=days)
    tests = [Q(reference__in=numbers)] if numbers else []
    if reference := line.bank_reference.upper():
        tests.insert(0, Q(details__bank_reference=reference) | Q(reference__iexact=reference))
    if member and not numbers:
        tests.append(Q(organisation=member))
    for test in tests:
        found = list(near.filter(test).order_by("pk"))
        if same := [entry for entry in found if entry.amount == abs(line.amount)]:
            return [min(same, key=lambda entry: abs(entry.value_date - line.value_date))]
        if test != Q(organisation=member) and sum(e.amount for e in found) == abs(line.amount):
            return found
    return []


def _adds_up(line: Line, items: Sequence[Invoice]) -> bool:
    is_whole = line.amount == sum(invoice.open_amount for invoice in items)
    return is_whole or line.amount == sum(map(payable, items))


def _by_reference(line: Line, named: list[Invoice]) -> Plan:
    member, owed = named[0].organisation, [each for each in named if each.open_amount > 0]
    if not owed:
        return Plan(member, _("Nothing is owed on %s. It may have been paid twice.") % named[0])
    if not line.iban and not _adds_up(line, owed):
        return Plan(member, _("The amount differs from what is open, and no account is shown."))
    found = paying(line, member, owed)
    if found.deposit and _paid_by_hand(line, named):
        return Plan(member, _("It exceeds what is open, and a part may be recorded already."))
    return found


def _paid_by_hand(line: Line, named: list[Invoice]) -> bool:
    return queries.unconfirmed(line).filter(reference__in=[each.number for each in named]).exists()


def _by_account(line: Line, member: Organisation | None) -> Plan:
    if not member:
        return Plan(problem=_("It names no invoice, and its account tells no member."))
    owed = list(receivables().filter(organisation=member, currency=CURRENCY))
    fitting = [invoice for invoice in owed if _adds_up(line, [invoice])]
    if len(fitting) == 1:
        return paying(line, member, fitting)
    if not fitting and owed and line.amount == sum(invoice.open_amount for invoice in owed):
        return paying(line, member, owed)
    if fitting:
        return Plan(member, _("It names no invoice, and its amount fits several."))
    return Plan(member, _("It names no invoice, and its amount fits none. It may be a deposit."))


def _payout(line: Line, member: Organisation | None, named: list[Invoice]) -> Plan:
    owed = [invoice for invoice in named if invoice.open_amount < 0]
    if not named and member:
        sent = Payout.objects.filter(
            status=Payout.Status.PENDING,
            order__status=PayoutOrder.Status.APPROVED,
            payee__iban=line.iban,
            amount=-line.amount,
        )
        owed = list(invoices().filter(pk__in=sent.values("invoice")))
    if owed and line.amount == sum(invoice.open_amount for invoice in owed):
        return paying(line, member, owed)
    if named:
        return Plan(member, _("The amount is not what the platform owes on %s.") % named[0])
    return Plan(member, _("This debit belongs to no payout. It may be a bank charge."))


def _reversal(line: Line) -> Plan:
    earlier = list(queries.opposites(line).filter(is_reversal=False))
    numbers = named_numbers(line)
    for fitting in (
        [e for e in earlier if line.bank_reference and e.bank_reference == line.bank_reference],
        [e for e in earlier if line.end_to_end and e.end_to_end == line.end_to_end],
        [e for e in earlier if numbers and named_numbers(e) == numbers],
        [e for e in earlier if line.iban and e.iban == line.iban and not numbers],
    ):
        if len(fitting) == 1:
            found = reversing(fitting[0])
            if sum(map(queries.at_bank, found.undone)) in (0, -line.amount):
                return found
    return Plan(holder_of(line), _("It is a reversal, and no single earlier transfer fits it."))
