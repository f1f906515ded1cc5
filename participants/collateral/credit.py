"""The credit limit (CH-IT Art. 21), and the holds that open bids put on it."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet, Sum
from django.utils import timezone

from participants.collateral import tax
from participants.collateral.models import Hold
from participants.guarantees import validity
from participants.ledger import queries as ledger
from participants.ledger.models import Account
from participants.organisations.models import Organisation
from portal.money import ZERO, rounded
from portal.prepared import Read, insert, prepared, together

CURRENCY = "EUR"  # of collateral: CH-IT Art. 17.5


@dataclass(frozen=True)
class Exposure:
    """What collateral has to secure. A guarantee counts for some auctions and not for others."""

    closes_at: datetime
    last_delivery_date: date

    @classmethod
    def immediate(cls, now: datetime) -> "Exposure":
        """An auction that closes now, for delivery today."""
        return cls(now, timezone.localdate(now))


@dataclass(frozen=True)
class Position:
    organisation: Organisation
    currency: str
    tax_rate: Decimal  # VAT, levies and gross-up together, on what is bought now
    deposit: Decimal
    unbilled: Decimal  # without tax
    invoiced: Decimal  # unpaid, with tax
    held: Decimal  # for open bids, with tax, unrounded
    guaranteed: Decimal = ZERO  # by the guarantees that count for the exposure
    assessed: tuple[Decimal, Decimal] = (ZERO, ZERO)  # a balance, and what invoices add to it

    @property
    def collateral(self) -> Decimal:
        return self.deposit + self.guaranteed

    @property
    def unbilled_tax(self) -> Decimal:
        """Exact for today's balance. For that of another day, an estimate at today's rate."""
        balance, taxes = self.assessed
        return taxes if balance == self.unbilled else rounded(self.unbilled * self.tax_rate)

    @property
    def unpaid(self) -> Decimal:
        return self.unbilled + self.unbilled_tax + self.invoiced

    @property
    def surplus(self) -> Decimal:
        """What the member is owed beyond its debts. It will be paid out, so it secures nothing."""
        return max(-self.unpaid, ZERO)

    @property
    def outstanding(self) -> Decimal:
        return self.unpaid + self.surplus + rounded(self.held)

    @property
    def headroom(self) -> Decimal:
        """The true figure: unrounded, and possibly below zero. Decisions use this."""
        return self.collateral - self.unpaid - self.surplus - self.held

    @property
    def limit(self) -> Decimal:
        """As shown: in cents, and never below zero (Art. 17.4)."""
        return max(self.collateral - self.outstanding, ZERO)


@prepared
def _held(ids: list[int], currency: str, excluding: list[str]) -> QuerySet[Hold, Any]:
    found = Hold.objects.filter(organisation__any=ids, currency=currency)
    others = found.exclude(reference__any=excluding)
    return others.values_list("organisation").annotate(Sum("amount"))


class Accounts:
    """What the positions of some organisations follow from. Its `reads` run when first needed.

    Holds are sealed: in the platform's scope they count as zero. A decision that needs the true
    figure disables scopes, and takes the accounts' locks first.
    """

    def __init__(
        self, organisations: Sequence[Organisation], currency: str, excluding: Collection[str]
    ) -> None:
        self.organisations, self.currency = organisations, currency
        ids = [organisation.pk for organisation in organisations]
        self._balances = ledger.read_balances(ids, currency)
        self._held = _held.read(dict, ids=ids, currency=currency, excluding=list(excluding))
        self._schedule = tax.Schedule.read(ids)
        self._books = validity.read_books(ids if currency == CURRENCY else [])
        self.reads: list[Read[Any]] = [self._balances, self._held, self._schedule, self._books]

    def positions(self, securing: Exposure) -> dict[int, Position]:
        together(*self.reads)
        balances, held = self._balances.get(), self._held.get()
        schedule, books = self._schedule.get(), self._books.get()
        return {
            organisation.pk: Position(
                organisation=organisation,
                currency=self.currency,
                tax_rate=schedule.taxes(organisation, securing.last_delivery_date).combined_rate,
                deposit=ZERO - balances[organisation.pk][Account.DEPOSIT],
                unbilled=balances[organisation.pk][Account.UNBILLED],
                invoiced=balances[organisation.pk][Account.INVOICED],
                assessed=_assess(organisation, balances[organisation.pk], schedule),
                held=held.get(organisation.pk, ZERO),
                guaranteed=books[organisation.pk].total(
                    securing.closes_at, securing.last_delivery_date
                ),
            )
            for organisation in self.organisations
        }


def positions(
    organisations: Sequence[Organisation],
    *,
    at: datetime,
    currency: str = CURRENCY,
    excluding: Collection[str] = (),
    securing: Exposure | None = None,
) -> dict[int, Position]:
    """Positions by organisation id, leaving out the holds whose references are in `excluding`.

    Guarantees are judged for `securing`, by default an auction that closes now for today.
    """
    accounts = Accounts(organisations, currency, excluding)
    return accounts.positions(securing or Exposure.immediate(at))


def _assess(
    organisation: Organisation, balances: ledger.Balances, schedule: tax.Schedule
) -> tuple[Decimal, Decimal]:
    """Month by month, as the invoices will."""
    months = ((month, net) for month, net in balances.taxable.items() if net)
    added = (schedule.taxes(organisation, month).on(net).total for month, net in months)
    return balances[Account.UNBILLED], sum(added, ZERO)


def position(
    organisation: Organisation,
    *,
    at: datetime,
    currency: str = CURRENCY,
    excluding: Collection[str] = (),
    securing: Exposure | None = None,
) -> Position:
    return positions(
        [organisation], at=at, currency=currency, excluding=excluding, securing=securing
    )[organisation.pk]


def holds(organisation: Organisation) -> QuerySet[Hold]:
    return Hold.objects.filter(organisation=organisation, amount__gt=0).order_by("reference")


def hold(
    *, holder: Organisation, reference: str, amount: Decimal, currency: str, link: str
) -> None:
    """Set what is held under this reference. The caller has the account's lock."""
    row = Hold(
        organisation=holder, reference=reference, amount=amount, currency=currency, link=link
    )
    replace = "ON CONFLICT (organisation_id, reference) DO UPDATE SET amount = excluded.amount"
    insert(row, on_conflict=replace)


def release(*references: str) -> None:
    """Drop everybody's holds under these references. The caller has the accounts' locks."""
    Hold.objects.filter(reference__in=references).delete()
