"""Credit notes: the only correction of an invoice."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from django.db import transaction
from django.db.models import Q, QuerySet, Subquery, Sum
from django.utils.translation import gettext as _

from auctions.lifecycle.models import Auction
from auctions.results.charges import CHARGE, REVERSAL
from participants.collateral.tax import Added
from participants.ledger import operations as ledger
from participants.ledger.models import INTEREST_KEY, UNBILLED, Account, Entry
from participants.organisations.models import Membership
from participants.organisations.queries import platform
from portal import formats
from portal.access import Permission
from portal.audit import operations as audit
from portal.errors import Conflict, Invalid
from portal.money import ZERO, instalments, require_amount
from portal.validation import required_text
from settlement.income.attribution import with_border
from settlement.invoicing import drafts, issuing, queries
from settlement.invoicing.drafts import BILLED, IS_INTEREST, billed_amount
from settlement.invoicing.models import Invoice, InvoiceKind

KEY = "credit-note:"
Source = tuple[Account, int | None]  # the account that a charge went to, and its border


@dataclass(frozen=True)
class Preview:
    """What a credit note would do. Amounts are above zero."""

    net: Decimal
    interest: Decimal
    taxes: Decimal
    offset: Decimal  # against what is open on the invoice

    @property
    def total(self) -> Decimal:
        return self.net + self.taxes

    @property
    def payable(self) -> Decimal:
        return self.total - self.offset


def _family(invoice: Invoice) -> QuerySet[Invoice]:
    return Invoice.objects.filter(Q(pk=invoice.pk) | Q(corrects=invoice))


def _remaining(invoice: Invoice) -> tuple[Decimal, Decimal]:
    """Its taxable amount and its interest, after its credit notes."""
    sums = _family(invoice).aggregate(all=Sum("net"), untaxed=Sum("interest"))
    return sums["all"] - sums["untaxed"], sums["untaxed"]


def _charges(invoice: Invoice) -> QuerySet[Entry]:
    """Its charges, and what its credit notes have taken back of them."""
    own = Q(invoice_line__invoice=invoice, debit=invoice.unbilled_account)
    return Entry.objects.filter(own | Q(pk__in=_taken_back(invoice)))


def _taken_back(invoice: Invoice) -> list[int]:
    lines = Entry.objects.filter(invoice_line__invoice__corrects=invoice)
    return list(lines.exclude(details__has_key="cancelled").values_list("pk", flat=True))


def creditable(invoice: Invoice) -> Decimal:
    """The net amount that credit notes can still take back."""
    if invoice.is_credit_note:
        return ZERO
    return max(ZERO, _charges(invoice).aggregate(sum=Sum(BILLED, default=ZERO))["sum"])


def _added(invoice: Invoice, taxable: Decimal) -> Added:
    """At the invoice's own rates, and such that its credit notes can undo it to the cent."""
    before, _interest = _remaining(invoice)
    return invoice.taxes.on(before + taxable) - invoice.taxes.on(before)


def _offset(invoice: Invoice, total: Decimal) -> Decimal:
    return max(min(total, queries.invoices().get(pk=invoice.pk).open_amount), ZERO)


def preview(invoice: Invoice, net: Decimal) -> Preview:
    if invoice.is_credit_note:
        raise Conflict(_("A credit note cannot be credited."), code="is_credit_note")
    require_amount(net, field="net")
    if net > (most := creditable(invoice)):
        message = _("At most %s of this invoice's net charges can still be credited.")
        raise Invalid.at("net", message % formats.money(most, invoice.currency), code="too_much")
    taxable, interest = _remaining(invoice)
    interest = max(min(net - max(taxable, ZERO), interest), ZERO)  # taxed charges go first
    taxes = ZERO - _added(invoice, interest - net).total
    return Preview(net, interest, taxes, _offset(invoice, net + taxes))


@transaction.atomic
def issue_credit_note(*, actor: Membership, invoice: Invoice, net: Decimal, reason: str) -> Invoice:
    """Take back `net` of an invoice, with its taxes.

    That offsets what is open on the invoice. Any rest is payable to the participant, as an open
    amount below zero on the credit note.
    """
    actor.require(Permission.SETTLE)
    reason = required_text(reason, field="reason")
    issuing.lock(invoice.organisation_id)
    interest = preview(invoice, net).interest
    note = _numbered(invoice, reason)
    entries = [
        *_spread(note, invoice, interest - net, is_interest=False),
        *_spread(note, invoice, -interest, is_interest=True),
    ]
    ledger.post(*entries)
    return _issue(actor, note, invoice, entries)


def _numbered(invoice: Invoice, reason: str) -> Invoice:
    note = Invoice(
        kind=InvoiceKind.CREDIT_NOTE,
        corrects=invoice,
        reason=reason,
        organisation=invoice.organisation,
        creditor=invoice.creditor,
        month=invoice.month,
        currency=invoice.currency,
        seller=issuing.snapshot(invoice.creditor or platform()),
        buyer=issuing.snapshot(invoice.organisation),
        issuer=invoice.issuer,
    )
    issuing.number(note)
    return note


def _sources(invoice: Invoice, *, is_interest: bool) -> dict[Source, Decimal]:
    """Where the charges that still stand went."""
    found: defaultdict[Source, Decimal] = defaultdict(Decimal)
    charges = _charges(invoice).filter(IS_INTEREST if is_interest else ~IS_INTEREST)
    for entry in with_border(charges).order_by("pk"):
        account = Account(entry.credit if entry.debit in UNBILLED else entry.debit)
        if account == Account.CLEARING:  # the other side of a trade keeps what it is owed
            account = Account.CORRECTIONS
        found[account, entry.border_id] += billed_amount(entry)
    return found


def _spread(
    note: Invoice, invoice: Invoice, amount: Decimal, *, is_interest: bool
) -> Iterator[Entry]:
    """Take `amount` back from each account and border, in proportion to its charges."""
    if amount:
        sources = {s: n for s, n in _sources(invoice, is_interest=is_interest).items() if n > 0}
        whole = Fraction(sum(sources.values()))
        parts = instalments([Fraction(amount) * Fraction(n) / whole for n in sources.values()])
        prefix = INTEREST_KEY + KEY if is_interest else KEY
        for index, (source, part) in enumerate(zip(sources, parts, strict=True)):
            if part:
                text = _("Correction of invoice %s") % invoice.number
                yield _line(note, invoice, f"{prefix}{note.number}:{index}", source, part, text)


def _line(
    note: Invoice, invoice: Invoice, key: str, source: Source, amount: Decimal, description: str
) -> Entry:
    account, border_id = source
    return ledger.entry(
        invoice.organisation_id,
        abs(amount),
        invoice.currency,
        debit=invoice.unbilled_account if amount > 0 else account,
        credit=account if amount > 0 else invoice.unbilled_account,
        key=key,
        value_date=invoice.month,
        description=description,
        reference=note.number,
        link=note.get_absolute_url(),
        creditor_id=invoice.creditor_id,
        details={"border_id": border_id} if border_id else {},
    )


def _issue(
    actor: Membership | None, note: Invoice, invoice: Invoice, entries: Sequence[Entry]
) -> Invoice:
    note.net = sum(map(billed_amount, entries), ZERO)
    note.interest = sum((billed_amount(e) for e in entries if e.key.startswith(INTEREST_KEY)), ZERO)
    added = _added(invoice, note.taxable)
    issuing.issue(note, taxes=invoice.taxes, added=added, entry_ids=[e.pk for e in entries])
    if offset := _offset(invoice, -note.total):
        ledger.post(
            *(
                issuing.receivable(
                    side,
                    amount,
                    Account.OFFSET,
                    key=f"offset:{note.number}:{side.number}",
                    value_date=note.issue_date,
                    description=_("Offset against %s") % other.number,
                )
                for side, other, amount in ((invoice, note, -offset), (note, invoice, offset))
            )
        )
    details = {"total": note.total, "invoice": invoice.number, "reason": note.reason}
    audit.record(
        actor, "credit_note.issued", note.number, organisation=note.organisation, details=details
    )
    return note


def uncredited_cancellations() -> QuerySet[Entry]:
    """Cancellations of charges that are invoiced, with that invoice's id as `corrected`."""
    billed_on = Subquery(drafts.twin(REVERSAL, CHARGE).values("invoice_line__invoice"))
    found = drafts.without_invoice().filter(key__startswith=REVERSAL)
    return found.annotate(corrected=billed_on).filter(corrected__isnull=False)


def after_cancellation(*, auction_id: int) -> None:
    code = Auction.objects.get(pk=auction_id).code
    credit_cancellations(uncredited_cancellations().filter(reference=code))


def credit_cancellations(cancellations: QuerySet[Entry]) -> list[Invoice]:
    """One credit note for each invoice that they touch. Safe to run twice."""
    ids = sorted(set(cancellations.values_list("corrected", flat=True)))  # type: ignore[misc]
    notes = (_credit_cancelled(Invoice.objects.get(pk=pk)) for pk in ids)
    return [note for note in notes if note]


@transaction.atomic
def _credit_cancelled(invoice: Invoice) -> Invoice | None:
    issuing.lock(invoice.organisation_id)
    own = uncredited_cancellations().filter(organisation=invoice.organisation_id)
    entries = list(own.filter(corrected=invoice.pk).order_by("pk"))  # type: ignore[misc]
    if not entries:
        return None
    codes = sorted({entry.reference for entry in entries})
    note = _numbered(invoice, _("Cancelled after invoicing: %s.") % ", ".join(codes))
    entries += _credited_before(note, invoice, entries)
    # A reimbursement for the void rights goes back on the same note, if this invoice had it.
    billed = set(queries.billed_entries(invoice).values_list("key", flat=True))
    corrections = drafts.unbilled().filter(
        organisation=invoice.organisation_id, details__cancelled__in=codes
    )
    entries += [e for e in corrections.order_by("pk") if e.key.rpartition(":")[0] in billed]
    return _issue(None, note, invoice, entries)


def _credited_before(note: Invoice, invoice: Invoice, reversals: list[Entry]) -> list[Entry]:
    """Book what earlier credit notes have already given back, so that it is not given twice."""
    left = _sources(invoice, is_interest=False)
    for entry in with_border(Entry.objects.filter(pk__in=[entry.pk for entry in reversals])):
        left[Account(entry.debit), entry.border_id] -= entry.amount
    text = _("Already credited on invoice %s") % invoice.number
    entries = [
        _line(note, invoice, f"{KEY}{note.number}:{index}", source, -amount, text)
        for index, (source, amount) in enumerate(left.items())
        if amount < 0
    ]
    if entries:
        ledger.post(*entries)
    return entries
