from collections.abc import Sequence
from itertools import accumulate

from django.utils.translation import gettext as _

from auctions.lifecycle.charts import axis_labels
from auctions.results.models import SlotResult
from auctions.results.outcomes import BidOutcome
from portal import formats
from portal.money import from_cents
from portal.web.charts import Chart, round_ticks, slot_chart

# A few very high bids would flatten the part of the curve that sets the price.
PRICE_AXIS_REACH = 5


def price_chart(slots: Sequence[SlotResult], *, width: int = 560, height: int = 260) -> str:
    auction = slots[0].auction
    unit = f"{auction.currency}/MWh"
    highest = formats.price(max(slot.price for slot in slots))
    return slot_chart(
        _("Marginal price in each slot, at most %(price)s %(unit)s")
        % {"price": highest, "unit": unit},
        labels=axis_labels(auction),
        values=[slot.marginal_price for slot in slots],
        y_title=unit,
        x_title=auction.market.time_zone,
        tips=[f"{slot.slot.label}: {formats.price(slot.price)} {unit}" for slot in slots],
        width=width,
        height=height,
    ).svg()


def curve_chart(slot: SlotResult, *, own: BidOutcome | None = None) -> str:
    """The bid curve against the offer, with the bidder's own price if given."""
    unit = f"{slot.auction.currency}/MWh"
    top = highest = slot.curve[0][0] if slot.curve else 0
    if slot.price:
        top = min(highest, slot.price * PRICE_AXIS_REACH)
    y_ticks = round_ticks(from_cents(max(top, own.price if own else 0)))
    x_ticks = round_ticks(max(slot.requested, slot.offered), whole=True)
    chart = Chart(
        _("Bid curve for %(slot)s: %(requested)d MW requested, %(offered)d MW offered")
        % {"slot": slot.slot.label, "requested": slot.requested, "offered": slot.offered},
        x_title="MW",
        y_title=unit,
        x_max=x_ticks[-1],
        x_ticks=[(tick, formats.number(tick)) for tick in x_ticks],
        y_ticks=y_ticks,
    )
    if from_cents(highest) > y_ticks[-1]:
        chart.y_title += " " + _("(the highest bid, %s, is off the scale)") % formats.price(highest)
    ends = accumulate(quantity for _price, quantity, _won in slot.curve)
    spans = [(end - b[1], end, from_cents(b[0])) for b, end in zip(slot.curve, ends, strict=True)]
    offered = slot.offered
    chart.steps([(max(a, offered), b, y) for a, b, y in spans if b > offered], "muted")
    chart.steps([(a, min(b, offered), y) for a, b, y in spans if a < offered], "main", fill="soft")
    chart.vertical(offered, _("Offered %s MW") % formats.number(offered))
    chart.horizontal(slot.marginal_price, _("Marginal price %s") % formats.price(slot.price))
    if own and not own.excluded:
        ahead = sum(quantity for price, quantity, _won in slot.curve if price > own.price)
        chart.highlight(ahead, ahead + own.quantity, from_cents(own.price), _("Your bid"))
    return chart.svg()
