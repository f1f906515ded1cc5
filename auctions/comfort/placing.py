"""As an auction opens, comfort bids and rolled-over bids become bids (RBP Art. 19.vii, 14.xiv)."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from auctions.comfort.models import ComfortBid, opening_day
from auctions.gas.models import Runtime
from auctions.gas_bids import operations
from auctions.gas_bids.lines import Line
from auctions.gas_bids.models import Channel, GasAllocation
from auctions.gas_bids.standing import standing_in
from auctions.gas_bids.submissions import Submission
from auctions.gas_bids.terms import PRICED
from auctions.lifecycle.models import Auction
from auctions.mechanisms.gas_calendar import day_period, gas_day
from auctions.network.places import bidding_place
from participants.ledger.operations import lock_accounts
from participants.organisations.eligibility import require_eligible
from participants.organisations.models import Organisation
from portal.errors import Busy, Invalid, Refusal
from portal.notices import operations as notices
from portal.notices.models import Topic


class _Due(NamedTuple):
    auction: Auction
    organisation: Organisation
    channel: Channel
    lines: list[Line]
    premium_unit: str
    roll_over: bool = False


def place(auctions: Sequence[Auction], now: datetime) -> None:
    if not (opening := [a for a in auctions if a.round == 1 and a.gas.is_ordinary_capacity]):
        return
    rolled = _rolled_over(opening)
    holders = {each.organisation.pk for each in (*_comfort_bids(opening), *rolled)}
    if not holders:
        return
    lock_accounts(*holders)
    # Read again: a change that was under way has been committed by now.
    for due in (*_comfort_bids(opening, organisation__in=holders), *rolled):
        # A clock that is late still acts as of the opening.
        _place(due, now if now < due.auction.closes_at else due.auction.opens_at)


def _comfort_bids(auctions: Sequence[Auction], **conditions: Any) -> list[_Due]:
    found = ComfortBid.objects.filter(
        point__in={auction.point_id for auction in auctions},
        mechanism=auctions[0].mechanism,
        valid_until_date__gte=min(map(opening_day, auctions)),
        is_active=True,
        **conditions,
    )
    by_point: defaultdict[int | None, list[ComfortBid]] = defaultdict(list)
    for comfort in found.select_related("organisation").order_by("pk"):
        by_point[comfort.point_id].append(comfort)
    return [
        _Due(auction, c.organisation, Channel.COMFORT, c.lines, c.premium_unit, c.roll_over)
        for auction in auctions
        for c in by_point[auction.point_id]
        if c.lines and c.matches(auction) and c.changed_at < auction.closes_at
    ]


def _product(auction: Auction) -> tuple[object, ...]:
    gas = auction.gas
    seller = None if gas.is_bundled else auction.seller_id
    period = auction.period_start, auction.period_end
    return auction.point_id, seller, gas.is_firm, gas.own_quality, gas.unit, period


def _rolled_over(auctions: Sequence[Auction]) -> list[_Due]:
    """The first within-day auction is the one for the whole gas day."""
    firsts = {
        _product(auction): auction
        for auction in reversed(auctions)
        if auction.gas.runtime == Runtime.WITHIN_DAY
        and auction.mechanism in PRICED
        and (auction.period_start, auction.period_end) == day_period(gas_day(auction.period_start))
    }
    asked = GasAllocation.objects.filter(
        bid_set__roll_over=True,
        auction__point__in={auction.point_id for auction in firsts.values()},
        auction__period_start__in={auction.period_start for auction in firsts.values()},
    )
    found = []
    for allocation in asked.select_related("auction__gas", "organisation").order_by("pk"):
        auction = firsts.get(_product(allocation.auction))
        lost = [
            Line(1, each.quantity, each.premium, each.minimum, each.groups)
            for each in allocation.outcomes
            if not each.allocated
        ]
        if auction and lost and allocation.auction.gas.is_ordinary_capacity:
            unit = allocation.auction.gas.premium_unit
            found.append(_Due(auction, allocation.organisation, Channel.ROLL_OVER, lost, unit))
    return found


def _place(due: _Due, now: datetime) -> None:
    auction, organisation = due.auction, due.organisation
    what = _("comfort bid") if due.channel == Channel.COMFORT else _("rolled-over bid")
    names = {"what": what, "code": auction.code}
    try:
        receipt = _register(due, now)
    except Busy:
        raise
    except Refusal as refusal:
        if organisation.status == Organisation.Status.TERMINATED:
            return
        operations.record(None, organisation, auction, "refused", cause=refusal.code)
        subject = _("Your %(what)s was rejected in %(code)s") % names
        body = f"{_cause(refusal)} {_('You can still bid while the auction is open.')}"
    else:
        operations.record(None, organisation, auction, f"placed_by_{due.channel}", receipt=receipt)
        subject = _("Your %(what)s is placed in %(code)s") % names
        body = _("It is registered with receipt %s. You can change it until the round closes.")
        body %= receipt
    notices.send(
        organisation,
        key=f"{due.channel}:{auction.code}",
        topic=Topic.OPERATIONAL,
        subject=subject,
        body=body,
        link=auction.get_absolute_url(),
    )


def _register(due: _Due, now: datetime) -> str:
    auction, gas, lines = due.auction, due.auction.gas, due.lines
    require_eligible(due.organisation, auction.market, bidding_place(auction))
    if due.premium_unit != gas.premium_unit and any(line.premium for line in lines):
        raise Invalid.at("premium", _("The premium has another unit."), code="premium_unit")
    standing = standing_in(due.organisation, auction)
    if due.channel == Channel.ROLL_OVER:
        lines = _beside(standing.lines, lines, gas.offered)
    entries = [line.as_entry() for line in lines]
    submission = Submission(auction, entries, roll_over=due.roll_over)
    return operations.prepare(standing, submission).register(now, due.channel).receipt


def _beside(standing: list[Line], rolled: list[Line], offered: int) -> list[Line]:
    """With a comfort bid, which goes first at the same price, and cut to the smaller offer."""
    taken = {(line.premium, line.group) for line in standing}
    fitting = [
        line._replace(quantity=min(line.quantity, offered))
        for line in rolled
        if line.minimum <= offered and (line.premium, line.group) not in taken
    ]
    if not fitting:
        raise Invalid.at("bids", _("No bid is left to roll over."), code="nothing_left")
    return [*standing, *fitting]


def _cause(refusal: Refusal) -> str:
    """In words without figures, because a mail must not betray a sealed bid."""
    if not isinstance(refusal, Invalid):
        return refusal.message
    causes = {
        "financial_limit": _("It does not fit your free financial limit (Art. 8.2.2)."),
        "premium_unit": _("The auction takes premiums in another unit than yours."),
        "out_of_range": _("It exceeds the offer or your capacity limit (Art. 8.2.3, 10.v)."),
        "too_many": _("With your comfort bid it would make more than ten bids (Art. 14.ii)."),
        "nothing_left": _(
            "Its minimum exceeds the offer, or your comfort bid has the same price (Art. 14)."
        ),
    }
    groups = _("Its balancing groups are not those that the operators have recorded for you.")
    return " ".join(dict.fromkeys(causes.get(fault.code, groups) for fault in refusal.faults))
