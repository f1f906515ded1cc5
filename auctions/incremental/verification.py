"""For `tieline verify`: no level binds without all its operators' approval.

The results, with the bidding conditions, are cleared again with all other gas results.
"""

from collections.abc import Iterator

from auctions.gas_bids import queries as bids
from auctions.incremental import queries
from auctions.incremental.models import Conditions, Decision, Level, Stage
from auctions.lifecycle.models import Status

_ENDS: dict[str, Status] = {Stage.APPROVED: Status.CLOSED, Stage.REJECTED: Status.REJECTED}


def differing_levels() -> Iterator[str]:
    for level in queries.levels().order_by("pk"):
        if found := _difference(level):
            yield f"{level}: {found}."


def _difference(level: Level) -> str:
    held = [a for a in level.auctions if not (a.is_cancelled or a.gas.is_void)]
    due = _ENDS.get(level.outcome)
    if any(a.status != due if due else a.status in _ENDS.values() for a in held):
        return "its auctions do not follow the operators' decision"
    if level.outcome == Stage.APPROVED and not _all_say(level, Decision.Verdict.APPROVE):
        return "not all its operators approved it"
    one_is_built = level.project.levels.filter(outcome=Stage.APPROVED).exists()
    if level.outcome and not (one_is_built or _all_say(level, Decision.Verdict.REJECT)):
        return "not all its operators rejected it"
    rounds = bids.rounds_of(held)
    gates = [rounds[a.pk][0].closed_at if rounds[a.pk] else a.closes_at for a in held]
    if gates and Conditions.objects.filter(level=level, registered_at__gte=min(gates)).exists():
        return "conditions were registered after its first round had closed"
    return ""


def _all_say(level: Level, verdict: str) -> bool:
    said = {pk: each.verdict for pk, each in queries.standing_decisions(level).items()}
    return said == {operator.pk: verdict for operator in level.project.operators}
