"""Step charts of one offer and of a merit order. Prices may be negative."""

import math
from collections.abc import Sequence
from decimal import Decimal
from itertools import accumulate

from django.utils.translation import gettext as _

from portal import formats
from portal.web.charts import Chart, SpanChart, round_ticks
from trading.mechanisms import balancing as rules
from trading.mechanisms.balancing import euros, megawatts


def _chart(description: str, x_title: str, reach: int, blocks: Sequence[rules.Block]) -> Chart:
    prices = [Decimal(0), *(euros(block.price) for block in blocks)]
    low, high = min(prices), max(prices)
    step = round_ticks(high - low)[1]
    first = math.floor(low / step)
    y_ticks = [step * n for n in range(first, math.floor(high / step) + 2)]
    x_ticks = round_ticks(megawatts(reach))
    labels = [(tick, formats.number(tick)) for tick in x_ticks]
    return SpanChart(description, x_title, "EUR/MW", x_ticks[-1], labels, y_ticks, 640, 280)


def _tip(block: rules.Block) -> str:
    return _("%(entity)s, step %(step)d: %(quantity)s MW at %(price)s") % {
        "entity": block.entity,
        "step": block.step,
        "quantity": megawatts(block.quantity),
        "price": formats.price(block.price),
    }


def offer_chart(direction: rules.Direction, offer: rules.Offer) -> str:
    """The price at each level of the entity."""
    blocks = sorted(rules.merit_order(direction, [offer]), key=lambda block: block.start)
    chart = _chart(_("The offer's steps"), _("Level, MW"), offer.entity.capacity, blocks)
    spans = [
        (megawatts(min(b.start, b.end)), megawatts(max(b.start, b.end)), euros(b.price))
        for b in blocks
    ]
    chart.steps(spans, "main", fill="soft")
    if offer.entity.technical_minimum:
        chart.vertical(megawatts(offer.entity.technical_minimum), _("Technical minimum"))
    for block, span in zip(blocks, spans, strict=True):
        if block.indivisible:
            chart.highlight(*span, _("Indivisible"))
        chart.hover(span[0], span[1], _tip(block))
    return chart.svg()


def merit_chart(taken: Sequence[rules.Accepted], requirement: int | None = None) -> str:
    """The blocks end to end. With a requirement, only what is taken of them is filled."""
    blocks = [block for block, _quantity in taken]
    edges = list(accumulate((block.quantity for block in blocks), initial=0))
    reach = max(edges[-1], requirement or 0)
    chart = _chart(_("The merit order"), _("Running total, MW"), reach, blocks)
    spans = [
        (megawatts(start), megawatts(start + block.quantity), euros(block.price))
        for start, block in zip(edges, blocks, strict=False)
    ]
    if requirement is None:
        chart.steps(spans, "main", fill="soft")
    else:
        chart.steps(spans, "muted")
        for (start, _end, price), (_block, quantity) in zip(spans, taken, strict=True):
            if quantity:
                chart.steps([(start, start + megawatts(quantity), price)], "main", fill="soft")
        label = _("Requirement %s MW") % formats.number(megawatts(requirement))
        chart.vertical(megawatts(requirement), label, "mark")
    for block, (start, end, _price) in zip(blocks, spans, strict=True):
        chart.hover(start, end, _tip(block))
    return chart.svg()
