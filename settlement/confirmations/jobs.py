"""Queue jobs that follow an auction's close. Each is safe to run twice."""

from dataclasses import dataclass
from decimal import Decimal
from itertools import groupby
from typing import Any

from django.utils.translation import gettext as _

from auctions.results import charts
from auctions.results.models import Allocation
from auctions.results.outcomes import Outcomes, SlotOutcome
from auctions.results.queries import slots_of
from participants.organisations.queries import platform
from portal import formats
from portal.documents.operations import issue_pdf
from portal.jobs.queue import enqueue
from portal.notices import operations as notices
from portal.notices.models import Topic

# More would make the document slow to render and useless to read. The page lists them all.
MAX_EXCLUDED_ROWS = 200


@dataclass(frozen=True)
class Run:
    """Neighbouring slots with the same allocation and price, as one row."""

    slots: list[SlotOutcome]

    @property
    def first(self) -> SlotOutcome:
        return self.slots[0]

    @property
    def numbers(self) -> str:
        first, last = self.first.result.number, self.slots[-1].result.number
        return str(first) if first == last else f"{first}–{last}"

    @property
    def times(self) -> str:
        first, last = self.first.result, self.slots[-1].result
        return formats.period(first.slot.start, last.slot.end, first.auction.zone)

    @property
    def volume(self) -> Decimal:
        return self.first.allocated * len(self.slots) * self.first.result.auction.slot_hours

    @property
    def amount(self) -> Decimal:
        return self.first.amount * len(self.slots)


def document_key(allocation: Allocation) -> str:
    return f"confirmation:{allocation.auction_id}:{allocation.organisation_id}"


def confirm_all(*, auction_id: int) -> None:
    for pk in Allocation.objects.filter(auction=auction_id).values_list("pk", flat=True):
        enqueue(confirm, allocation_id=pk)


def confirm(*, allocation_id: int) -> None:
    allocation = Allocation.objects.get(pk=allocation_id)
    auction = allocation.auction
    if auction.is_cancelled:
        return
    title = _("Auction Result Confirmation %s") % auction.code
    document = issue_pdf(
        organisation=allocation.organisation,
        key=document_key(allocation),
        title=title,
        filename=f"confirmation-{auction.code}.pdf",
        template="settlement/confirmations/confirmation.html",
        context=lambda: _context(allocation),
    )
    body = _(
        "You were allocated %(volume)s MWh on %(border)s for %(period)s. Due: %(due)s plus tax."
    )
    body %= {
        "volume": formats.number(allocation.volume),
        "border": auction.border,
        "period": auction.period_label,
        "due": formats.money(allocation.due, auction.currency),
    }
    if excluded := list(allocation.excluded.values()).count("credit"):
        body += " " + _("Bids excluded for insufficient collateral: %d.") % excluded  # Art. 31.3
    if allocation.was_barred:
        body += " " + _("Your bids did not count: you could not take part at gate closure.")
    notices.send(
        allocation.organisation,
        key=document.key,
        topic=Topic.OPERATIONAL,
        subject=title,
        body=body,
        link=auction.get_absolute_url(),
        document=document,
    )


def _context(allocation: Allocation) -> dict[str, Any]:
    slots = slots_of(allocation.auction)
    outcomes = Outcomes(allocation, slots)
    alike = groupby(outcomes.by_slot, key=lambda slot: (slot.allocated, slot.result.price))
    excluded = outcomes.excluded
    return {
        "allocation": allocation,
        "auction": allocation.auction,
        "platform": platform(),
        "runs": [Run(list(run)) for _key, run in alike],
        "excluded": excluded[:MAX_EXCLUDED_ROWS],
        "more_excluded": max(len(excluded) - MAX_EXCLUDED_ROWS, 0),
        "price_chart": charts.price_chart(slots, width=720, height=170),
    }
