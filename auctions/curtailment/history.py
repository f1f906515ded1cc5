"""Each holder's rights and their exact average price, from allocations and curtailments in order.

A curtailment takes the same share of every right, so it leaves the average price as it was.
Cancelled auctions are left out, as though they had granted nothing.
"""

from collections import defaultdict
from collections.abc import Collection
from datetime import datetime
from fractions import Fraction

from auctions.curtailment.models import Basis, Curtailment, Cut
from auctions.network.models import Border
from auctions.rights import ledger
from auctions.rights.models import Kind
from auctions.rights.timeline import quarters_between

Price = int | Fraction  # cents per MWh


class Rights:
    """One holder's MW and price in each quarter-hour of a period."""

    def __init__(self, start: datetime, end: datetime) -> None:
        self.start, self.length = start, quarters_between(start, end)
        self.held = [0] * self.length
        self.prices: list[Price] = [0] * self.length

    def add(self, start: datetime, end: datetime, quantity: int, price: int) -> None:
        for index in self._within(start, end):
            held, average = self.held[index], self.prices[index]
            if held and average != price:
                self.prices[index] = Fraction(average * held + price * quantity, held + quantity)
            else:
                self.prices[index] = price
            self.held[index] += quantity

    def curtail(self, cut: Cut) -> list[int]:
        """Take the curtailment's share of what is there, and return the MW lost."""
        curtailment, lost = cut.curtailment, [0] * self.length
        offset = quarters_between(curtailment.start, self.start)
        for index in self._within(curtailment.start, curtailment.end):
            quarter, exposed = index + offset, self.held[index]
            total, remaining = curtailment.before[quarter], curtailment.remaining[quarter]
            if remaining < total:
                if curtailment.basis(quarter) == Basis.NOMINATED:
                    exposed = min(exposed, cut.before[quarter])
                lost[index] = exposed - exposed * remaining // total
                self.held[index] -= lost[index]
        return lost

    def _within(self, start: datetime, end: datetime) -> range:
        first, last = (quarters_between(self.start, at) for at in (start, end))
        return range(max(first, 0), min(last, self.length))


def replay(
    border: Border,
    start: datetime,
    end: datetime,
    *,
    before: Curtailment | None = None,
    holders: Collection[int] | None = None,
) -> defaultdict[int, Rights]:
    """The rights by holder: now, or just `before` a curtailment. Call it unscoped."""
    rows = ledger.rows_at(border.place_key, start, end)
    cancelled = rows.filter(kind=Kind.CANCELLATION).values("source")
    grants = rows.filter(kind=Kind.ALLOCATION).exclude(source__in=cancelled)
    earlier = Curtailment.objects.filter(border=border, start__lt=end, end__gt=start)
    if before:
        grants, earlier = grants.filter(pk__lte=before.position), earlier.filter(pk__lt=before.pk)
    cuts = Cut.objects.filter(curtailment__in=earlier).prefetch_related("curtailment")
    if holders is not None:
        grants = grants.filter(organisation__in=holders)
        cuts = cuts.filter(organisation__in=holders)

    found: defaultdict[int, Rights] = defaultdict(lambda: Rights(start, end))
    waiting = list(cuts.order_by("-curtailment"))

    def curtail_ahead_of(position: float) -> None:
        while waiting and waiting[-1].curtailment.position < position:
            cut = waiting.pop()
            found[cut.organisation_id].curtail(cut)

    columns = ("pk", "organisation", "start", "end", "quantity", "price")
    for pk, holder, since, until, quantity, price in grants.order_by("pk").values_list(*columns):
        curtail_ahead_of(pk)
        found[holder].add(since, until, quantity, int(price * 100))
    curtail_ahead_of(float("inf"))
    return found
