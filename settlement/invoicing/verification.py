"""Invoices against the ledger, and credit limits against both."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from decimal import Decimal

from django.db.models import QuerySet, Sum

from participants.collateral import credit
from participants.ledger.models import ISSUE_KEY, UNBILLED, Account, Entry
from participants.organisations.models import Organisation
from portal import time
from portal.money import ZERO
from settlement.invoicing import credit_notes, drafts, queries
from settlement.invoicing.models import Invoice

Book = tuple[int, int | None, str]  # buyer, creditor, currency


def _sum(entries: QuerySet[Entry], *accounts: Account) -> Decimal:
    total: Decimal = entries.aggregate(sum=Sum(queries.balance_of(*accounts), default=ZERO))["sum"]
    return total


def _balances(entries: QuerySet[Entry], *accounts: Account) -> dict[Book, Decimal]:
    sums = entries.values_list("organisation", "creditor", "currency").annotate(
        sum=Sum(queries.balance_of(*accounts))
    )
    return {(buyer, seller, currency): total for buyer, seller, currency, total in sums if total}


def differing_invoices() -> Iterator[str]:
    issued: Counter[str] = Counter()
    taxed: dict[int, Decimal] = {}  # of each invoice, after the credit notes so far
    for invoice in queries.invoices().order_by("pk").iterator(chunk_size=200):
        issued[invoice.series] += 1
        if invoice.number != f"{invoice.series}-{issued[invoice.series]:06}":
            yield f"{invoice} is out of sequence."
            issued[invoice.series] = invoice.sequence
        if _sum(queries.billed_entries(invoice), *UNBILLED) != invoice.net:
            yield f"{invoice}: its lines do not add up to its net amount."
        first = invoice.corrects_id or invoice.pk
        before = taxed.get(first, ZERO)
        taxed[first] = before + invoice.taxable
        if invoice.taxes.on(taxed[first]) - invoice.taxes.on(before) != invoice.added:
            yield f"{invoice}: its taxes do not follow from its rates."
        booked = Entry.objects.filter(reference=invoice.number, key__startswith=ISSUE_KEY)
        if _sum(booked, invoice.receivable_account) != invoice.total:
            yield f"{invoice}: the ledger does not hold its total."
        if _sum(booked, invoice.vat_account) != -invoice.tax:
            yield f"{invoice}: the ledger does not hold its VAT."
        if invoice.open_amount * invoice.total < 0:
            yield f"{invoice}: more than its total is paid."


def differing_accounts() -> Iterator[str]:
    everything = Entry.objects.all()
    held = _balances(everything, *UNBILLED)
    waiting = _balances(drafts.without_invoice(), *UNBILLED)
    for buyer, _creditor, currency in {book for book, _sum in held.items() ^ waiting.items()}:
        name = Organisation.objects.get(pk=buyer)
        yield f"{name}: the {currency} not yet invoiced differ from the entries without an invoice."
    for buyer, _creditor, currency in _balances(everything, Account.OFFSET):
        yield f"{Organisation.objects.get(pk=buyer)}: an offset in {currency} has one side only."
    yield from _differing_limits()


def _differing_limits() -> Iterator[str]:
    """What a limit counts as unpaid is what is open, and what the next invoices will ask."""
    owed: defaultdict[int, Decimal] = defaultdict(Decimal)
    open_: QuerySet[Invoice] = queries.unpaid().filter(creditor=None, currency=credit.CURRENCY)
    for invoice in open_.iterator(chunk_size=200):
        owed[invoice.organisation_id] += invoice.open_amount
    for month in drafts.unbilled_months():
        for draft in drafts.drafts(month):
            if not draft.creditor and draft.currency == credit.CURRENCY:
                owed[draft.organisation.pk] += draft.total or ZERO
    # Their credit notes are in the queue, and will be compared once they are issued.
    pending = credit_notes.uncredited_cancellations().values("organisation")
    booked = Entry.objects.values("organisation")
    members = list(Organisation.objects.filter(pk__in=booked).exclude(pk__in=pending))
    for pk, position in credit.positions(members, at=time.now()).items():
        if position.unpaid != owed[pk]:
            yield (
                f"{position.organisation}: its credit limit counts {position.unpaid} as unpaid, "
                f"and its invoices, issued or not, come to {owed[pk]}."
            )
