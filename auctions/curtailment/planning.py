"""What a curtailment would do now. The preview shows this, and confirming stores it."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import groupby

from django.utils.translation import gettext as _

from auctions.curtailment import history
from auctions.curtailment.models import Curtailment, Cut
from auctions.lifecycle.specification import MAX_MW
from auctions.mechanisms import curtailment as mechanism
from auctions.network.models import Border
from auctions.rights import ledger, queries, timeline
from participants.organisations.models import Organisation
from portal.errors import Fault, refuse_faults
from portal.money import ZERO, rounded

LONGEST = timedelta(days=31, hours=1)


@dataclass(frozen=True)
class Plan:
    """Unsaved rows."""

    curtailment: Curtailment
    cuts: list[Cut]

    @property
    def reimbursement(self) -> Decimal:
        return sum((cut.reimbursement for cut in self.cuts), ZERO)

    @property
    def spared(self) -> list[Border]:
        """The subsets with rights in the period. They use the border's lines, yet are not cut."""
        whole = self.curtailment
        return [
            subset
            for subset in whole.border.subsets.order_by("code")
            if queries.is_held(subset, whole.start, whole.end)
        ]

    @property
    def digest(self) -> str:
        """Changes whenever any holder would lose or be paid something else."""
        whole = self.curtailment
        cuts = [(c.organisation_id, c.before, c.after, c.reimbursement) for c in self.cuts]
        facts = (whole.border_id, whole.start, whole.remaining, whole.stretches, cuts)
        return hashlib.sha256(repr(facts).encode()).hexdigest()[:32]


def plan(
    border: Border, start: datetime, end: datetime, remaining: int | Sequence[int], now: datetime
) -> Plan:
    """`remaining` is the MW left for all holders: one figure, or one for each slot. Unscoped."""
    start, end, minutes = start.astimezone(UTC), end.astimezone(UTC), border.market.slot_minutes
    refuse_faults(list(_period_faults(border, start, end, now)))
    slot = timedelta(minutes=minutes)
    count = (end - start) // slot
    by_slot = [remaining] * count if isinstance(remaining, int) else remaining
    refuse_faults(list(_remaining_faults(by_slot, count)))
    limits = timeline.spread(by_slot, minutes)

    # Past its deadline, what is not nominated has lapsed unpaid (Art. 35.1 and 38.2).
    horizon = queries.deadline_of(border).horizon(now)
    closed = min(max((horizon - start) // slot + 1, 0), count) * minutes // 15
    rights = history.replay(border, start, end)
    nominated = queries.nominated_by_holder(border, start, end)
    before = {
        holder: timeline.by_quarter(nominated[holder], start, end)[:closed] + own.held[closed:]
        for holder, own in sorted(rights.items())
    }
    after, repaid = _share(before, rights, limits)

    curtailment = Curtailment(
        border=border,
        start=start,
        end=end,
        before=[sum(own[q] for own in before.values()) for q in range(len(limits))],
        remaining=limits,
        after=[sum(own[q] for own in after.values()) for q in range(len(limits))],
        nominated_quarters=closed,
        position=ledger.position(ledger.rows_at(border.place_key, start, end)),
        currency=border.market.currency,
        created_at=now,
    )
    holders = Organisation.objects.in_bulk(before)
    cuts = [
        Cut(
            organisation=holders[holder],
            curtailment=curtailment,
            before=before[holder],
            after=after[holder],
            reimbursement=rounded(repaid[holder]),
        )
        for holder in before
        if before[holder] != after[holder]
    ]
    return Plan(curtailment, cuts)


def _share(
    before: dict[int, list[int]], rights: dict[int, history.Rights], limits: Sequence[int]
) -> tuple[dict[int, list[int]], dict[int, Fraction]]:
    """By holder: the MW kept in each quarter-hour, and the exact reimbursement."""
    after: dict[int, list[int]] = {holder: [] for holder in before}
    repaid = dict.fromkeys(before, Fraction(0))
    cases = (
        (limit, [(str(holder), own[q], rights[holder].prices[q]) for holder, own in before.items()])
        for q, limit in enumerate(limits)
    )
    for (limit, holdings), alike in groupby(cases):
        quarters = len(list(alike))
        outcome = mechanism.curtail(
            # An average price may be a fraction of a cent, which the mechanism keeps exact.
            [mechanism.Holding._make(holding) for holding in holdings],
            remaining=limit,
            slot_hours=quarters * timeline.QUARTER_HOURS,
        )
        for holder in before:
            after[holder] += [outcome.remaining[str(holder)]] * quarters
            repaid[holder] += outcome.exact_reimbursement[str(holder)]
    return after, repaid


def _period_faults(
    border: Border, start: datetime, end: datetime, now: datetime
) -> Iterator[Fault]:
    market = border.market
    for field, instant in (("start", start), ("end", end)):
        local = instant.astimezone(market.zone)
        if local.minute % market.slot_minutes or local.second or local.microsecond:
            message = _("Slots last %d minutes, and the period must start and end with one.")
            yield Fault(field, message % market.slot_minutes, "not_on_a_slot")
    if end <= start:
        yield Fault("end", _("The period must end after it starts."))
    elif end - start > LONGEST:
        yield Fault("end", _("Curtail at most 31 days at a time."), "too_long")
    if start + timedelta(minutes=market.slot_minutes) <= now and not market.allows_past_delivery:
        message = _("What has been delivered cannot be curtailed. Start with the current slot.")
        yield Fault("start", message, "in_the_past")


def _remaining_faults(remaining: Sequence[int], count: int) -> Iterator[Fault]:
    if len(remaining) != count:
        message = _("The period has %(slots)d slots. Give one figure or %(slots)d, not %(values)d.")
        yield Fault("remaining", message % {"slots": count, "values": len(remaining)}, "length")
    elif not all(0 <= megawatts <= MAX_MW for megawatts in remaining):
        yield Fault("remaining", _("Give from 0 to %d MW.") % MAX_MW)
