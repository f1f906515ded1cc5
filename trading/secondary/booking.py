"""What a trade, a resold surrender or a buy-back writes in the ledgers."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from django.utils.translation import gettext as _

from auctions.contracts.concluding import SECOND, monthly
from auctions.contracts.models import Deal
from auctions.mechanisms.exact import round_half_up
from auctions.mechanisms.gas_calendar.days import ZONE
from auctions.rights import ledger as holdings
from auctions.rights.models import Kind as Cause
from auctions.rights.timeline import Run
from participants.ledger import operations as ledger
from participants.ledger.models import Account, Entry
from portal import formats
from trading.secondary.models import Block, ContractShare, Kind, Transfer

KEY = "secondary:"  # how the keys of these ledger entries start


class Fee(NamedTuple):
    operator_id: int
    operator: str
    amount: Decimal
    currency: str


def _part(deal: Deal, run: Run) -> Fraction:
    seconds = Fraction((run.end - run.start) // SECOND, (deal.end - deal.start) // SECOND)
    return seconds * run.quantity / deal.quantity


def fees(deal: Deal, run: Run) -> list[Fee]:
    """Each operator's fee for a part of a contract, in proportion to quantity and hours."""
    return [
        Fee(
            terms.operator.id,
            terms.operator.name,
            round_half_up(Fraction(terms.fee) * _part(deal, run)),
            terms.currency,
        )
        for terms in deal.statements
    ]


def unit_fee(deal: Deal, run: Run) -> tuple[Fraction, str]:
    """All operators' fees for one unit through the run's period, in the auction's currency."""
    terms = deal.statements[0]
    whole = sum(Fraction(each.clearing_price) * each.quantity for each in terms.tranches)
    return whole * _part(deal, run._replace(quantity=1)), terms.auction_currency


@dataclass
class Booking:
    """The rows of one event. `tieline verify` builds them again, and compares."""

    block: Block
    link: str
    movements: list[holdings.Movement] = field(default_factory=list)
    shares: list[ContractShare] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)

    def move(self, organisation_id: int, run: Run, cause: str, price: Decimal | None) -> None:
        block = self.block
        self.movements.append(
            holdings.Movement(
                organisation_id,
                block.place_key,
                *run,
                price or Decimal(0),
                cause,
                block.number,
                block.grade,
            )
        )

    def move_contract(
        self, organisation_id: int, deal: Deal, run: Run, *, what: str, key: str = ""
    ) -> None:
        """The company takes on a part of the contract with its fees or, below zero, is relieved."""
        self.shares.append(
            ContractShare(
                organisation_id=organisation_id,
                source=self.block.number,
                deal=deal,
                **run._asdict(),
            )
        )
        for fee in fees(deal, run._replace(quantity=abs(run.quantity))):
            self.charge(organisation_id, fee, run, what=what, key=key)

    def charge(self, organisation_id: int, fee: Fee, run: Run, *, what: str, key: str = "") -> None:
        """Month by month, for the operator's invoice. A run below zero makes it a credit."""
        self.entries += self._entries(organisation_id, fee, run, what, key)

    def _entries(self, payer: int, fee: Fee, run: Run, what: str, key: str) -> Iterator[Entry]:
        block, accounts = self.block, (Account.OPERATOR_UNBILLED, Account.OPERATOR_INCOME)
        debit, credit = accounts if run.quantity > 0 else accounts[::-1]
        for part in monthly(fee.amount, run.start, run.end):
            if part.amount:
                period = formats.period(part.start, part.end, ZONE)
                yield ledger.entry(
                    payer,
                    part.amount,
                    fee.currency,
                    debit=debit,
                    credit=credit,
                    key=f"{KEY}{block.number}:{key}:{fee.operator_id}:{part.first_day:%Y-%m}",
                    value_date=part.first_day,
                    description=f"{what} {block.number}, {block.point.name}, {period}",
                    reference=block.number,
                    link=self.link,
                    creditor_id=fee.operator_id,
                    details={"volume": abs(run.quantity), "unit": block.unit},
                )

    def post(self, at: datetime) -> None:
        """Accounts before holdings: the caller must not have locked the holdings yet."""
        ledger.post(*self.entries)
        holdings.post(self.movements, at=at)
        ContractShare.objects.bulk_create(self.shares)


def of_transfer(transfer: Transfer) -> Booking:
    """A sublet moves nothing: its capacity stays with the seller, and stays promised."""
    booking = Booking(transfer, transfer.get_absolute_url())
    if transfer.kind == Kind.SUBLET:
        return booking
    assigned = transfer.deal if transfer.kind == Kind.ASSIGNMENT else None
    for trader, sign in zip(transfer.traders, (-1, 1), strict=True):
        run = transfer.run._replace(quantity=sign * transfer.quantity)
        booking.move(
            trader.pk, run, Cause.ASSIGNMENT if assigned else Cause.TRANSFER, transfer.price
        )
        if assigned:
            booking.move_contract(trader.pk, assigned, run, what=_("Assignment"))
    return booking
