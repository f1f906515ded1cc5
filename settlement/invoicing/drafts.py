"""What waits for an invoice, and the invoices that it would make."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property

from django.db.models import Case, Count, Exists, F, OuterRef, Q, QuerySet, Sum, Value, When
from django.db.models.functions import Concat, Substr
from django.utils.translation import gettext as _

from auctions.results.charges import CHARGE, REVERSAL
from participants.collateral.tax import Added, Schedule, Taxes
from participants.ledger.models import INTEREST_KEY, UNBILLED, Entry
from participants.organisations.models import Organisation
from portal import periods
from portal.money import ZERO

# An entry's amount as an invoice shows it: below zero for what is credited to the participant.
BILLED = Case(When(debit__in=UNBILLED, then="amount"), default=-F("amount"))
IS_INTEREST = Q(key__startswith=INTEREST_KEY)


def billed_amount(entry: Entry) -> Decimal:
    return entry.amount if entry.debit in UNBILLED else -entry.amount


def without_invoice() -> QuerySet[Entry]:
    return Entry.objects.filter(open_item__isnull=False)


def twin(own: str, other: str) -> QuerySet[Entry]:
    """For a subquery: a charge's cancellation, or a cancellation's charge."""
    key = Concat(Value(other), Substr(OuterRef("key"), len(own) + 1))
    return Entry.objects.filter(
        organisation=OuterRef("organisation"), key=key, amount=OuterRef("amount")
    )


def unbilled() -> QuerySet[Entry]:
    """Charges, and what is netted against them (CH-IT Art. 44.4), that wait for an invoice.

    A cancellation never goes on one. It voids a charge that is not yet invoiced, and otherwise
    makes a credit note.
    """
    return without_invoice().filter(
        ~Q(key__startswith=CHARGE) | ~Exists(twin(CHARGE, REVERSAL)),
        ~Q(key__startswith=REVERSAL) | ~Exists(twin(REVERSAL, CHARGE)),
    )


def of_month(month: date) -> QuerySet[Entry]:
    return unbilled().filter(value_date__gte=month, value_date__lt=periods.next_month(month))


def unbilled_months() -> list[date]:
    return list(unbilled().dates("value_date", "month"))


def member_ids(month: date, *, after: int = 0) -> list[int]:
    found = of_month(month).filter(organisation__gt=after).order_by("organisation")
    return list(found.values_list("organisation", flat=True).distinct())


@dataclass(frozen=True)
class Draft:
    """An invoice as the monthly run would issue it now."""

    organisation: Organisation
    creditor: Organisation | None
    currency: str
    month: date
    line_count: int
    net: Decimal
    interest: Decimal
    taxes: Taxes | None  # None holds it back

    @cached_property
    def added(self) -> Added | None:
        return self.taxes.on(self.net - self.interest) if self.taxes else None

    @property
    def tax(self) -> Decimal | None:
        return self.added.vat if self.added else None

    @property
    def other_taxes(self) -> Decimal | None:
        return self.added.levy + self.added.gross_up if self.added else None

    @property
    def total(self) -> Decimal | None:
        return self.net + self.added.total if self.added else None

    @property
    def problem(self) -> str:
        if self.taxes or not self.creditor:
            return ""
        return _("The VAT rate of %s is missing.") % self.creditor.country_name

    def entries(self) -> QuerySet[Entry]:
        return of_month(self.month).filter(
            organisation=self.organisation, creditor=self.creditor, currency=self.currency
        )


def drafts(month: date, *, organisation_id: int | None = None) -> Iterator[Draft]:
    """One for each buyer, seller and currency. The lines are summed by the database."""
    found = of_month(month)
    if organisation_id:
        found = found.filter(organisation=organisation_id)
    sums = list(
        found.values_list("organisation", "creditor", "currency")
        .annotate(
            lines=Count("pk"),
            net=Sum(BILLED),
            interest=Sum(BILLED, filter=IS_INTEREST, default=ZERO),
        )
        .order_by("organisation", F("creditor").asc(nulls_first=True), "currency")
    )
    parties = Organisation.objects.in_bulk({pk for row in sums for pk in row[:2] if pk})
    schedule = Schedule.load(list(parties))
    for buyer_id, creditor_id, currency, lines, net, interest in sums:
        buyer, creditor = parties[buyer_id], parties.get(creditor_id)
        taxes = (
            schedule.operator_taxes(creditor, buyer, month)
            if creditor
            else schedule.taxes(buyer, month)
        )
        yield Draft(buyer, creditor, currency, month, lines, net, interest, taxes)
