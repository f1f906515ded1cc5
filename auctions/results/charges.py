"""Ledger entries for the amounts due, one for each month of delivery (CH-IT Art. 42, 44.1)."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction

from django.utils.translation import gettext as _

from auctions.lifecycle.models import Auction
from auctions.results.clearing import Cleared
from participants.ledger import operations as ledger
from participants.ledger.models import Account, Entry
from portal import formats, periods
from portal.money import instalments

MINUTE = timedelta(minutes=1)
CHARGE, REVERSAL = "auction:", "cancellation:"  # how the entries' keys start


def entries(cleared: Cleared) -> Iterator[Entry]:
    auction = cleared.result.auction
    months = list(_months(auction))
    # For each month, the minutes of each slot that fall in it.
    minutes = [
        [max((min(s.end, end) - max(s.start, start)) // MINUTE, 0) for s in auction.slots]
        for _day, start, end in months
    ]
    prices = [slot.price for slot in cleared.slots]
    for allocation in cleared.allocations:
        if not allocation.due:
            continue
        volumes = [
            [mw * n for mw, n in zip(allocation.quantities, m, strict=True)] for m in minutes
        ]
        amounts = instalments(
            [Fraction(sum(p * v for p, v in zip(prices, vs, strict=True)), 6000) for vs in volumes]
        )
        for (day, start, end), amount, volume in zip(months, amounts, volumes, strict=True):
            if amount:
                yield ledger.entry(
                    allocation.organisation_id,
                    amount,
                    auction.currency,
                    debit=Account.UNBILLED,
                    credit=Account.INCOME,
                    key=f"{CHARGE}{auction.code}:{day:%Y-%m}",
                    value_date=day,
                    description=_("Capacity %(border)s, %(period)s")
                    % {
                        "border": auction.border,
                        "period": formats.period(start, end, auction.zone),
                    },
                    reference=auction.code,
                    link=auction.get_absolute_url(),
                    details={
                        "volume": Decimal(sum(volume)) / 60,
                        "unit": "MWh",
                        "border_id": auction.border_id,
                    },
                )


def reversals(auctions: Sequence[Auction]) -> Iterator[Entry]:
    """For each charge of these auctions, an entry that undoes it in the same month of delivery."""
    codes = [auction.code for auction in auctions]
    booked = Entry.objects.filter(reference__in=codes, key__startswith=CHARGE)
    for charge in booked.order_by("pk"):
        yield ledger.entry(
            charge.organisation_id,
            charge.amount,
            charge.currency,
            debit=Account.INCOME,
            credit=Account.UNBILLED,
            key=REVERSAL + charge.key.removeprefix(CHARGE),
            value_date=charge.value_date,
            description=_("Cancelled: %s") % charge.description,
            reference=charge.reference,
            link=charge.link,
            details=charge.details,
        )


def _months(auction: Auction) -> Iterator[tuple[date, datetime, datetime]]:
    """The period cut at the turn of each month: first delivery day, start and end."""
    start, day_start = auction.period_start, auction.market.day_start
    while start < auction.period_end:
        day = periods.day_of(start, auction.zone, starts=day_start)
        end = min(periods.at(periods.next_month(day), day_start, auction.zone), auction.period_end)
        yield day, start, end
        start = end
