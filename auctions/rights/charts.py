from collections.abc import Sequence

from django.utils.translation import gettext as _

from auctions.rights.timeline import QUARTER, Run, quarters_between
from portal import formats
from portal.markets.models import Market
from portal.web.charts import Chart, Value, round_ticks

MAX_TIPS = 200
# Quarter-hours between ticks: up to twelve hours, then days.
_STEPS = (1, 2, 4, 8, 12, 24, 48, *(96 * days for days in (1, 2, 4, 7, 14, 28, 56)))


def rights_chart(
    runs: Sequence[Run],
    over: Sequence[Run] = (),
    *,
    market: Market,
    names: tuple[str, str] | None = None,
    width: int = 720,
    height: int = 200,
) -> str:
    """MW through a period as a filled step line, and `over` as a second line. `names` name them."""
    start, end = runs[0].start, runs[-1].end
    first, second = names or (_("Held"), _("Nominated"))
    length, peak = quarters_between(start, end), max(run.quantity for run in [*runs, *over])
    step = next((n for n in _STEPS if length <= n * 8), length)
    ticks: list[tuple[Value, str]] = []
    for index in range(0, length, step):
        # Noon names the day even after a change of the clocks.
        local = (start + (index + 48 * (step >= 96)) * QUARTER).astimezone(market.zone)
        pattern = "j M" if step >= 96 else "H:i" if length <= 100 else "D H:i"
        ticks.append((index, formats.dated(local, pattern)))
    chart = Chart(
        _("%(name)s MW for %(period)s")
        % {"name": first, "period": formats.period(start, end, market.zone)},
        x_title=market.time_zone,
        y_title=_("MW · area: %(first)s · line: %(second)s")
        % {"first": first.lower(), "second": second.lower()}
        if over
        else "MW",
        x_max=length,
        x_ticks=ticks,
        y_ticks=round_ticks(peak, whole=True),
        width=width,
        height=height,
    )
    spans, second_spans = (
        [
            (quarters_between(start, run.start), quarters_between(start, run.end), run.quantity)
            for run in each
        ]
        for each in (runs, over)
    )
    chart.steps(spans, "main", fill="soft")
    chart.steps(second_spans, "own")
    if len(runs) <= MAX_TIPS:
        for run, (since, until, quantity) in zip(runs, spans, strict=True):
            period = formats.period(run.start, run.end, market.zone)
            chart.hover(since, until, f"{period}: {formats.number(quantity)} MW")
    return chart.svg()
