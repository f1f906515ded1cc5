"""What operators have set, for whatever sells gas capacity to apply. It works in any scope."""

from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal

from django.db.models import Q

from auctions.limits.models import CapacityLimit, Multiplier, UnbundledLimit
from auctions.mechanisms.gas_calendar.days import gas_day, gas_year

POINTS = "point:"  # how the key of a gas place starts


def multipliers(
    operator_ids: Sequence[int], product: str, *, at: datetime | None = None
) -> list[Decimal]:
    """Each operator's lock multiplier for a `models.Product`, or 1 (RBP Art. 8.2.2.ii).

    Give the auction's first opening as `at`, so that a change leaves running auctions alone.
    """
    rows = Multiplier.objects.filter(operator__in=operator_ids, product=product)
    rows = rows.filter(set_at__lte=at) if at else rows
    latest = dict(rows.order_by("pk").values_list("operator", "value"))
    return [latest.get(operator_id, Decimal(1)) for operator_id in operator_ids]


def capacity_limit(
    organisation_id: int, operator_ids: Sequence[int], place_key: str, auction_code: str = ""
) -> int | None:
    """The most that the user may bid for in the auction, if there is a limit (Art. 8.2.3).

    At each operator the narrowest limit counts: the auction's before the place's, and then the
    user's own before everybody's. In a bundle the lesser operator's counts.
    """
    rows = CapacityLimit.objects.filter(
        Q(organisation=organisation_id) | Q(organisation=None),
        operator__in=operator_ids,
        place_key=place_key,
        auction_code__in=["", auction_code],
    )
    widest_first = sorted(rows, key=lambda row: (row.auction_code, bool(row.organisation_id)))
    return min({row.operator_id: row.quantity for row in widest_first}.values(), default=None)


def unbundled_limit(operator_id: int, place_key: str, period_start: datetime) -> int | None:
    """The most that an unbundled yearly clock auction may offer, if there is a limit.

    RBP Art. 13.xxvi, after CAM NC Art. 19(5).
    """
    rows = UnbundledLimit.objects.filter(
        operator=operator_id, place_key=place_key, gas_year=gas_year(gas_day(period_start))
    )
    return rows.values_list("quantity", flat=True).first()
