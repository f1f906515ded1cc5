"""Creating gas auctions. They start in Setting, with an empty offer for each operator."""

import uuid
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from auctions.gas.models import CLOCKS, GasAuction, Mechanism, Offer, Runtime
from auctions.lifecycle.models import FREE, QUARTERLY, Auction, Horizon, Status
from auctions.mechanisms import gas_calendar
from auctions.mechanisms.gas_calendar import CAM_ROUNDS, RoundTiming
from auctions.points.models import Point, PointOperator
from auctions.points.operations import require_side
from participants.organisations.models import Membership, Organisation
from portal import time
from portal.access import Permission
from portal.audit import operations as audit
from portal.errors import Fault, Forbidden, Invalid, refuse_faults
from portal.validation import model_faults

LONGEST_PERIOD = timedelta(days=366 * 15)
HORIZONS: dict[str, tuple[str, str]] = {
    Runtime.YEARLY: (Horizon.YEARLY, "Y"),
    Runtime.QUARTERLY: (QUARTERLY, "Q"),
    Runtime.MONTHLY: (Horizon.MONTHLY, "M"),
    Runtime.DAILY: (Horizon.DAILY, "D"),
    Runtime.WITHIN_DAY: (Horizon.INTRADAY, "WD"),
    Runtime.FREE: (FREE, "F"),
}


def selling_sides(point: Point, operator: Organisation | None) -> list[PointOperator]:
    """Every side for a bundle, which `operator=None` asks for; otherwise that operator's."""
    sides = list(PointOperator.objects.filter(point=point).select_related("organisation"))
    if operator is None and len(sides) < 2:
        message = _("Bundled capacity needs an operator on each side of the point.")
        raise Invalid.at("operator", message, code="no_bundle")
    chosen = [side for side in sides if operator in (None, side.organisation)]
    if not chosen:
        raise Invalid.at("operator", _("%s does not operate this point.") % operator)
    return chosen


def require_organiser(actor: Membership, point: Point, operator: Organisation | None) -> None:
    """The platform, or an operator for a bundle at its point or for its own side."""
    if not actor.can(Permission.MANAGE_AUCTIONS):
        require_side(actor, point)
        if operator not in (None, actor.organisation):
            raise Forbidden(_("You cannot sell another operator's capacity."), code="not_your_side")


def mechanism_faults(mechanism: str, *, bundled: bool) -> list[Fault]:
    if mechanism not in Mechanism.values:
        return [Fault("mechanism", _("Choose one of: %s.") % ", ".join(Mechanism.values))]
    if bundled and mechanism == Mechanism.PRO_RATA:
        return [Fault("mechanism", _("Pro rata is for unbundled capacity only (Art. 20)."))]
    return []


@transaction.atomic
def create_auction(
    *,
    actor: Membership,
    point: Point,
    operator: Organisation | None,
    mechanism: str,
    period_start: datetime,
    period_end: datetime,
    opens_at: datetime,
    closes_at: datetime | None = None,
    first_deadline: datetime | None = None,
    second_deadline: datetime | None = None,
    timing: RoundTiming = CAM_ROUNDS,
    is_practice: bool = False,
    route: Sequence[PointOperator] = (),
    **terms: Any,
) -> Auction:
    """An auction outside the calendar (Art. 11.1.2). `terms` are the fields of `Terms`.

    A clock's first round follows `timing`; any other auction needs `closes_at`. A deadline that is
    left out is the next one, or the opening. `route` are the sides that sell at several points,
    starting at `point`; whoever passes them has checked that the actor may.
    """
    if not route:
        require_organiser(actor, point, operator)
    sides = route or selling_sides(point, operator)
    if mechanism in CLOCKS:
        first = timing.first_round(opens_at)
        if first.start != opens_at:
            message = _("A clock's round runs on a weekday, between 09:00 and 18:00 (Art. 11.3).")
            raise Invalid.at("opens_at", message)
        closes_at = first.end
    if closes_at is None:
        raise Invalid.at("closes_at", _("Say when the auction closes."), code="required")
    second_deadline = second_deadline or opens_at
    auction = Auction(
        point=point,
        mechanism=mechanism,
        period_start=period_start,
        period_end=period_end,
        opens_at=opens_at,
        closes_at=closes_at,
        is_practice=is_practice,
    )
    gas = GasAuction(
        first_deadline=first_deadline or second_deadline,
        second_deadline=second_deadline,
        first_round=timing.first,
        later_rounds=timing.later,
        pit_stop=timing.pit_stop,
        around_the_clock=timing.around_the_clock,
        void_at=period_start,
        **{"runtime": Runtime.FREE, **terms},
    )
    refuse_faults(
        model_faults(gas, exclude=["auction", "is_bundled", "starts_at", "currency"])
        + mechanism_faults(mechanism, bundled=len(sides) > 1)
    )
    refuse_faults(_period_faults(auction, gas) + _time_faults(auction, gas))
    offers = blank_offers(sides)
    for offer, side in zip(offers, route, strict=False):
        offer.point = side.point
    return save(auction, gas, offers, actor=actor)


def _period_faults(auction: Auction, gas: GasAuction) -> list[Fault]:
    start, end = auction.period_start, auction.period_end
    for field, instant in (("period_start", start), ("period_end", end)):
        if instant.timestamp() % 3600:
            return [Fault(field, _("Gas capacity starts and ends on a full hour."))]
    if not timedelta(0) < end - start <= LONGEST_PERIOD:
        return [Fault("period_end", _("The period must end after it starts, within 15 years."))]
    day = gas_calendar.gas_day(start)
    standard: dict[str, tuple[datetime, datetime]] = {
        Runtime.YEARLY: gas_calendar.year_period(gas_calendar.gas_year(day)),
        Runtime.QUARTERLY: gas_calendar.quarter_period(day),
        Runtime.MONTHLY: gas_calendar.month_period(day),
        Runtime.DAILY: gas_calendar.day_period(day),
        Runtime.WITHIN_DAY: (start, gas_calendar.day_period(day).end),
    }
    if standard.get(gas.runtime, (start, end)) != (start, end):
        message = _("This is not that product's period. Gas days start at 06:00; or choose “free”.")
        return [Fault("runtime", message, "not_standard")]
    return []


def _time_faults(auction: Auction, gas: GasAuction) -> list[Fault]:
    rules = [
        (gas.first_deadline <= time.now(), "first_deadline", _("Publish it in the future.")),
        (
            gas.second_deadline < gas.first_deadline,
            "second_deadline",
            _("The second editing deadline cannot precede the first."),
        ),
        (
            auction.opens_at < gas.second_deadline,
            "opens_at",
            _("The auction cannot open before the second editing deadline."),
        ),
        (auction.closes_at <= auction.opens_at, "closes_at", _("It must close after it opens.")),
        (
            auction.closes_at > auction.period_start,
            "closes_at",
            _("The auction must close before its product starts."),
        ),
    ]
    return [Fault(field, message) for broken, field, message in rules if broken]


def blank_offers(sides: Sequence[PointOperator]) -> list[Offer]:
    return [
        Offer(
            operator=side.organisation,
            side=side.side,
            currency=side.currency,
            nomination_id=side.nomination_id,
        )
        for side in sides
    ]


def save(
    auction: Auction, gas: GasAuction, offers: Sequence[Offer], *, actor: Membership | None = None
) -> Auction:
    """Complete and save a new auction. The caller has checked its terms and times."""
    point, now = auction.place, time.now()
    auction.horizon, letter = HORIZONS[gas.runtime]
    auction.market, auction.seller = point.market, offers[0].operator
    auction.product = "FIRM" if gas.is_firm else "INTERR"
    auction.is_base, auction.offered, auction.specification_version = True, [0], 0
    auction.slot_minutes = (auction.period_end - auction.period_start) // timedelta(minutes=1)
    auction.bids_per_slot, auction.distinct_prices = 10, True
    auction.obligation_order = point.market.ObligationOrder.PRICE
    auction.status, auction.next_transition_at = Status.SETTING, gas.first_deadline
    auction.published_at, auction.results_due_at = now, auction.closes_at
    # The id numbers the code, since the clock creates auctions where it can take no further lock.
    auction.code = uuid.uuid4().hex
    auction.save()
    day = gas_calendar.gas_day(auction.period_start)
    auction.code = f"{point.code}-{letter}-{day:%y%m%d}-{auction.pk}"
    auction.save(update_fields=["code"])
    gas.auction, gas.starts_at, gas.is_bundled = auction, auction.opens_at, len(offers) > 1
    currencies = {offer.currency for offer in offers}
    gas.currency = currencies.pop() if len(currencies) == 1 else point.market.currency
    gas.save(force_insert=True)
    for offer in offers:
        offer.auction = auction
    Offer.objects.bulk_create(offers)
    audit.record(actor, "auction.created", auction.code, organisation=auction.seller, at=now)
    return auction
