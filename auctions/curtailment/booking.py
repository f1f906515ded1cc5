"""What a curtailment calls for in the two ledgers, less what they already hold.

Curtailing books that difference. So does cancelling an auction whose rights were curtailed, and
`tieline verify` reports it.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction
from itertools import groupby

from django.utils.translation import gettext as _

from auctions.curtailment import history
from auctions.curtailment.models import Curtailment, Cut
from auctions.lifecycle.models import Auction
from auctions.rights import ledger as holdings
from auctions.rights import timeline
from auctions.rights.days import day_of
from auctions.rights.ledger import Movement
from auctions.rights.models import Holding, Kind
from participants.ledger import operations as accounts
from participants.ledger.models import Account, Entry
from portal import formats
from portal.money import ZERO, instalments

KEY = "curtailment:"


@dataclass
class Difference:
    movements: list[Movement] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)

    def book(self, at: datetime) -> None:
        if self.entries:
            accounts.post(*self.entries)
        holdings.post(self.movements, at=at)


def entries_of(curtailment: Curtailment) -> list[Entry]:
    found = Entry.objects.filter(reference=curtailment.number, key__startswith=KEY)
    return list(found.select_related("organisation").order_by("pk"))


def credited(entry: Entry) -> Decimal:
    """Below zero for a reimbursement that is taken back."""
    return entry.amount if entry.credit == Account.UNBILLED else -entry.amount


def outstanding(
    curtailment: Curtailment,
    *,
    holders: Collection[int] | None = None,
    cancelled: Auction | None = None,
) -> Difference:
    border, start, end = curtailment.border, curtailment.start, curtailment.end
    rights = history.replay(border, start, end, before=curtailment, holders=holders)
    rows = Holding.objects.filter(kind=Kind.CURTAILMENT, source=curtailment.number)
    taken = holdings.runs_by_holder(rows)
    paid: defaultdict[int, Counter[date]] = defaultdict(Counter)
    for entry in entries_of(curtailment):
        paid[entry.organisation_id][entry.value_date] += int(credited(entry) * 100)
    quarters = range(len(curtailment.before))
    days = [day_of(start + index * timeline.QUARTER, border.market) for index in quarters]

    difference = Difference()
    for cut in Cut.objects.filter(curtailment=curtailment).order_by("organisation"):
        holder, cut.curtailment = cut.organisation_id, curtailment
        if holders is not None and holder not in holders:
            continue
        lost, prices = rights[holder].curtail(cut), rights[holder].prices
        booked = timeline.by_quarter(taken[holder], start, end)
        moves = [-mw - done for mw, done in zip(lost, booked, strict=True)]
        difference.movements += _movements(cut, moves, prices)
        by_day = [(day, list(own)) for day, own in groupby(quarters, days.__getitem__)]
        # Art. 40.1: price × MW × hours. Prices are in cents, and a quarter-hour is a quarter.
        exact = [Fraction(sum(lost[q] * prices[q] for q in own), 400) for _day, own in by_day]
        for (day, own), due in zip(by_day, instalments(exact), strict=True):
            if (amount := due - Decimal(paid[holder][day]) / 100) != ZERO:
                volume = abs(timeline.volume(moves[q] for q in own))
                difference.entries.append(_entry(cut, day, amount, volume, cancelled))
    return difference


def _movements(
    cut: Cut, moves: Sequence[int], prices: Sequence[history.Price]
) -> Iterator[Movement]:
    curtailment = cut.curtailment
    stretches = timeline.fold(zip(moves, prices, strict=True), curtailment.start)
    for start, end, (quantity, cents) in stretches:
        if quantity:
            yield Movement(
                cut.organisation_id,
                curtailment.border.place_key,
                start,
                end,
                quantity,
                round(Decimal(cents.numerator) / (100 * cents.denominator), 10),
                Kind.CURTAILMENT.value,
                curtailment.number,
            )


def _entry(
    cut: Cut, day: date, amount: Decimal, volume: Decimal, cancelled: Auction | None
) -> Entry:
    curtailment = cut.curtailment
    names = {"border": curtailment.border, "day": formats.day(day), "auction": cancelled}
    key = f"{KEY}{curtailment.number}:{day}"
    description = _("Reimbursement for curtailed capacity %(border)s, %(day)s")
    details: dict[str, object] = {"volume": volume, "unit": "MWh"}
    if cancelled:
        details["cancelled"] = cancelled.code
        key += f":{cancelled.code}"
        description = _("Reimbursement %(border)s, %(day)s corrected: %(auction)s is cancelled")
    return accounts.entry(
        cut.organisation_id,
        abs(amount),
        curtailment.currency,
        debit=Account.INCOME if amount > 0 else Account.UNBILLED,
        credit=Account.UNBILLED if amount > 0 else Account.INCOME,
        key=key,
        value_date=day,
        description=description % names,
        reference=curtailment.number,
        link=curtailment.get_absolute_url(),
        details=details,
    )


def correct_for_cancellation(auction: Auction, winners: Collection[int], now: datetime) -> None:
    """Void rights cannot have been lost, so nobody stays curtailed or reimbursed for them."""
    touched = Curtailment.objects.filter(
        border=auction.border, start__lt=auction.period_end, end__gt=auction.period_start
    )
    for curtailment in touched.order_by("pk"):
        outstanding(curtailment, holders=winners, cancelled=auction).book(now)
