"""A product's traded prices through a session."""

import math
from collections.abc import Collection, Sequence
from datetime import timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

from django.utils.translation import gettext as _

from portal import formats
from portal.web.charts import COLOURS, SpanChart, Value, round_ticks
from trading.orderbook.models import Trade

TICK_MINUTES = (1, 2, 5, 10, 15, 30, 60, 120, 180, 240, 360)


class PriceChart(SpanChart):
    def dot(self, x: Value, y: Value, tip: str, *, own: bool) -> None:
        tone = "own" if own else "ink"
        self._add(
            '<circle class="fill-{}" fill="{}" cx="{}" cy="{}" r="{}"><title>{}</title></circle>',
            *(tone, COLOURS[tone], self.x(x), self.y(y), 5 if own else 2.5, tip),
        )


def price_chart(trades: Sequence[Trade], own: Collection[int], zone: ZoneInfo) -> str:
    """`trades` come earliest first, and `own` holds the ids of the viewer's."""
    first, last = trades[0].traded_at, trades[-1].traded_at
    minutes = (last - first).total_seconds() / 60
    step = next((each for each in TICK_MINUTES if minutes <= each * 5), TICK_MINUTES[-1]) * 60
    start = first - timedelta(seconds=first.timestamp() % step)
    offsets = [(trade.traded_at - start).total_seconds() for trade in trades]
    end = (int(offsets[-1]) // step + 1) * step
    chart = PriceChart(
        description=_("Traded prices through the session"),
        x_title=str(last.astimezone(zone).tzname()),
        y_title="EUR/MWh",
        x_max=end,
        x_ticks=[
            (offset, f"{(start + timedelta(seconds=offset)).astimezone(zone):%H:%M}")
            for offset in range(0, end + 1, step)
        ],
        y_ticks=_price_ticks([trade.price for trade in trades]),
        width=500,
        height=210,
    )
    prices = (trade.price for trade in trades)
    chart.steps(zip(offsets, [*offsets[1:], offsets[-1]], prices, strict=True), "main")
    for offset, trade in zip(offsets, trades, strict=True):
        time = f"{trade.traded_at.astimezone(zone):%H:%M:%S}"
        tip = f"{time}: {trade.quantity} MW, {formats.price(trade.cents)} EUR/MWh"
        chart.dot(offset, trade.price, tip, own=trade.pk in own)
    return chart.svg()


def _price_ticks(prices: Sequence[Decimal]) -> list[Decimal]:
    low, high = min(prices), max(prices)
    step = round_ticks(high - low)[1]
    return [step * index for index in range(math.ceil(low / step) - 1, math.floor(high / step) + 2)]
