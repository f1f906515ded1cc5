"""For `tieline verify`: judge the joint rounds again, and hold sales against the shared capacity.

Joint uniform-price results are cleared again with all other gas results.
"""

from collections.abc import Iterator
from itertools import count

import msgspec

from auctions.competing import clearing, queries
from auctions.competing.report import Report
from auctions.gas.models import Arrangement, GasAuction
from auctions.gas_bids import clocks
from auctions.gas_bids import queries as bids
from portal.errors import Invalid


def differing_competitions() -> Iterator[str]:
    marked = GasAuction.objects.filter(arrangement=Arrangement.COMPETING)
    for gas in marked.filter(auction__competitor=None):
        yield f"{gas}: it is a competing auction, but belongs to no competition."
    for competition in queries.competitions().iterator(chunk_size=200):
        report = Report(competition)
        if (report.allocated or 0) > competition.shared:
            yield f"{competition}: its auctions sold more than the shared capacity."
        try:
            if found := _differing_round(report):
                yield f"{competition}: {found}."
        except (Invalid, msgspec.ValidationError):
            yield f"{competition}: its stored rounds cannot be judged."


def _differing_round(report: Report) -> str:
    competition, rounds = report.competition, bids.rounds_of(report.auctions)
    parted_in = None
    for index in count():
        stored = {a: rounds[a.pk][index] for a in report.auctions if index < len(rounds[a.pk])}
        if not stored:
            break
        if parted_in is None:
            ending = {
                a: (clearing.clock_of(a, rounds[a.pk][:index]), each.counted)
                for a, each in stored.items()
            }
            due = clearing.judge(competition.shared, ending)
            parted_in = None if any(each.forces_step for each in due.values()) else index + 1
        if any(clocks.restriction_of(a.gas, each) != due.get(a) for a, each in stored.items()):
            return f"round {index + 1} does not follow from the shared capacity"
    return "" if parted_in == competition.parted_in else "its auctions parted in another round"
