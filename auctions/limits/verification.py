"""Each limit and its locks against the trail. No figure is named: a lock may be an open bid's."""

from collections.abc import Iterator

from django.db.models import Sum

from auctions.limits.models import FinancialLimit, Lock, Step
from portal.money import ZERO


def differing_limits() -> Iterator[str]:
    moves = Step.objects.exclude(kind=Step.Kind.GRANTED).values_list("limit", "reference")
    by_trail = set(moves.annotate(total=Sum("change")).exclude(total=0))
    standing = set(Lock.objects.values_list("limit", "reference", "amount"))
    astray = {limit_id for limit_id, _reference, _amount in by_trail ^ standing}
    grants = Step.objects.filter(kind=Step.Kind.GRANTED).values_list("limit")
    granted = dict(grants.annotate(total=Sum("change")))
    for limit in FinancialLimit.objects.select_related("organisation", "operator").order_by("pk"):
        if limit.amount != granted.get(limit.pk, ZERO):
            yield f"The limit of {limit} is not what its trail says."
        if limit.pk in astray:
            yield f"The locks of {limit} are not what its trail says."
