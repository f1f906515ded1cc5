from collections.abc import Mapping, Sequence

from django.utils.translation import gettext as _

from auctions.gas.models import GasAuction
from auctions.gas_bids.models import GasRound
from portal import formats
from portal.web.charts import Chart, round_ticks

_FEWEST_COLUMNS, _MOST_LABELS, _MARGIN = 5, 12, 0.15


def demand_chart(gas: GasAuction, rounds: Sequence[GasRound], own: Mapping[int, int]) -> str:
    """A bar for each closed round against the offer, with the company's own part."""
    columns = max(len(rounds), _FEWEST_COLUMNS)
    largest = max([gas.offered, *(each.demand for each in rounds)])
    scale = 1000 if largest >= 1_000_000 else 1  # longer labels do not fit beside the axis
    chart = Chart(
        _("Demand in each round, against the offer"),
        _("Round"),
        gas.unit if scale == 1 else _("Thousand %s") % gas.unit,
        columns,
        [(n + 0.5, str(n + 1)) for n in range(0, columns, -(-columns // _MOST_LABELS))],
        round_ticks(largest * 1.05 / scale, whole=True),
    )
    for index, each in enumerate(rounds):
        left, right = index + _MARGIN, index + 1 - _MARGIN
        bar = [(left, left, 0), (left, right, each.demand / scale), (right, right, 0)]
        chart.steps(bar, "main", fill="soft")
        if mine := own.get(each.number):
            chart.highlight(left + 0.1, right - 0.1, mine / scale, "" if index else _("Mine"))
        tip = _("Round %(number)d: %(demand)s %(unit)s")
        values = {"number": each.number, "demand": formats.number(each.demand), "unit": gas.unit}
        chart.hover(index, index + 1, tip % values)
    if any(each.offered != gas.offered for each in rounds):
        chart.steps(((n, n + 1, each.offered / scale) for n, each in enumerate(rounds)), "mark")
    chart.horizontal(gas.offered / scale, _("Offer: %s") % formats.number(gas.offered))
    return chart.svg()
