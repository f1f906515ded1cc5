from collections.abc import Iterator, Sequence
from decimal import Decimal

from django.utils.translation import gettext as _

from auctions.analysis import queries
from auctions.analysis.what_if import Replay
from auctions.lifecycle.models import Auction
from auctions.network.models import Border
from auctions.rights import timeline
from auctions.rights.charts import rights_chart
from portal import formats
from portal.web.charts import slot_chart


def _amount(cents: Decimal) -> str:
    return formats.money(cents / 100)


def history_charts(border: Border, sold: Sequence[Auction]) -> Iterator[tuple[str, str]]:
    """Captions and charts of the prices in some of a border's auctions."""
    market, found = border.market, queries.slots_of(sold)
    unit, figures_of = f"{market.currency}/MWh", queries.by_auction(found)
    auctions = [(auction, figures_of[auction.pk]) for auction in sold]
    caption = _("%s: mean price of each auction") % border
    tip = _("%(code)s: mean %(mean)s, from %(low)s to %(high)s %(unit)s")
    chart = slot_chart(
        caption,
        labels=[
            formats.dated(a.period_start.astimezone(market.zone), "j M y") for a, _f in auctions
        ],
        values=[figures["mean"] / 100 for _auction, figures in auctions],
        y_title=unit,
        x_title=_("Start of delivery"),
        tips=[
            tip % {"code": auction, "unit": unit, **{k: _amount(v) for k, v in figures.items()}}
            for auction, figures in auctions
        ],
        height=220,
    )
    yield caption, chart.svg()
    if not (means := queries.by_hour(found, market.zone)):
        return
    caption, hours = _("%s: mean price by hour of the day") % border, sorted(means)
    chart = slot_chart(
        caption,
        labels=[f"{hour:02}:00" for hour in hours],
        values=[means[hour] / 100 for hour in hours],
        y_title=unit,
        x_title=market.time_zone,
        tips=[f"{hour:02}:00: {_amount(means[hour])} {unit}" for hour in hours],
        height=220,
    )
    yield caption, chart.svg()


def replay_chart(replay: Replay) -> str:
    slots = [(each.actual.slot, each) for each in replay.slots]
    return rights_chart(
        [timeline.Run(slot.start, slot.end, each.actually_allocated) for slot, each in slots],
        [timeline.Run(slot.start, slot.end, each.allocated) for slot, each in slots],
        market=replay.auction.market,
        names=(_("Won"), _("What if")),
        height=170,
    )
