"""The gas calendar: series of standard products, and their auctions (RBP Art. 9.1)."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import Any, cast

from django.db import transaction
from django.utils.translation import gettext as _

from auctions.gas import creation, offers, queries
from auctions.gas.models import (
    CLOCKS,
    FIGURES,
    SHORT_RUNTIMES,
    GasAuction,
    Mechanism,
    Offer,
    Runtime,
    Series,
    StandingOffer,
)
from auctions.lifecycle.models import Auction, Status
from auctions.mechanisms import gas_calendar
from auctions.mechanisms.gas_calendar import Entry, Moves, Product
from auctions.points.models import Point, PointOperator
from auctions.points.operations import require_side
from participants.organisations.models import Membership, Organisation
from portal import formats, locks, time
from portal.audit import operations as audit
from portal.errors import Fault, Forbidden, Invalid, refuse_faults
from portal.health.queries import Coverage
from portal.jobs.queue import enqueue
from portal.notices import operations as notices
from portal.notices.models import Topic
from portal.validation import model_faults, one_line

CHANGEABLE = ("years_ahead", "days_ahead", "after_sell_out", "is_active")
MAX_SHORT_DAYS = 31
_LONGEST_NOTICE = timedelta(days=32)  # from a first deadline to the opening


@transaction.atomic
def create_series(
    *, actor: Membership, point: Point, operator: Organisation | None, **settings: Any
) -> Series:
    """`operator=None` sells bundled. The mechanism is by default that of Art. 11.3."""
    creation.require_organiser(actor, point, operator)
    creation.selling_sides(point, operator)
    series = Series(point=point, operator=operator, **settings)
    series.own_quality = one_line(series.own_quality)
    default = Mechanism.UNIFORM_PRICE if series.is_short else Mechanism.ASCENDING_CLOCK
    series.mechanism = series.mechanism or default
    _save(series)
    audit.record(actor, "gas_series.created", str(series), details=settings)
    fill(series_id=series.pk)
    return series


@transaction.atomic
def change_series(*, actor: Membership, series: Series, **settings: Any) -> Series:
    """Auctions that exist stay: cancel those that should not run."""
    creation.require_organiser(actor, series.point, series.operator)
    changes = {name: settings[name] for name in CHANGEABLE if name in settings}
    for name, value in changes.items():
        setattr(series, name, value)
    _save(series)
    audit.record(actor, "gas_series.changed", str(series), details=changes)
    fill(series_id=series.pk)
    return series


def lock_calendar() -> None:
    locks.acquire(locks.Space.NUMBERING, locks.id_of("gas calendar"))


def _save(series: Series) -> None:
    lock_calendar()
    refuse_faults(model_faults(series))
    same = ("point", "operator", "runtime", "is_firm", "own_quality")
    twins = Series.objects.filter(is_active=True, **{name: getattr(series, name) for name in same})
    rules = [
        (series.runtime == Runtime.FREE, "runtime", _("The calendar has standard products only.")),
        (
            series.is_short and series.mechanism in CLOCKS,
            "mechanism",
            _("Daily and within-day products leave no time for a clock."),
        ),
        (
            series.is_short and series.days_ahead > MAX_SHORT_DAYS,
            "days_ahead",
            _("Create such auctions at most %d days ahead.") % MAX_SHORT_DAYS,
        ),
        (
            series.after_sell_out and (series.is_firm or not series.is_short),
            "after_sell_out",
            _("This is for interruptible daily and within-day products (Art. 9.3)."),
        ),
        (
            series.is_active and twins.exclude(pk=series.pk).exists(),
            "runtime",
            _("An active series already sells this product here."),
        ),
    ]
    faults = [Fault(field, message) for broken, field, message in rules if broken]
    refuse_faults(faults + creation.mechanism_faults(series.mechanism, bundled=not series.operator))
    series.save()


@transaction.atomic
def set_standing_offer(*, actor: Membership, series: Series, **figures: Any) -> StandingOffer:
    """Replace it, also in the auctions in Setting whose offer the operator has not edited."""
    require_seller(actor, series)
    lock_calendar()
    key = {"series": series, "operator": actor.organisation}
    standing = StandingOffer(**key, **figures)
    sides = creation.selling_sides(series.point, series.operator)
    currencies = [side.currency for side in sides]
    refuse_faults(
        offers.figure_faults(standing, series.mechanism, series.premium_kind)
        + offers.rate_faults(currencies, series.point.market)
    )
    StandingOffer.objects.filter(**key).delete()
    standing.save()
    own_currency = next(s.currency for s in sides if s.organisation == actor.organisation)
    untouched = Offer.objects.filter(
        operator=actor.organisation,
        version=0,
        currency=own_currency,
        auction__gas__series=series,
        auction__status=Status.SETTING,
    )
    locks.acquire(locks.Space.AUCTION, *untouched.values_list("auction", flat=True))
    untouched.filter(auction__gas__first_deadline__gt=time.now()).update(**standing.figures)
    details = {name: str(value) for name, value in figures.items() if value not in (None, "")}
    audit.record(actor, "gas_series.standing_offer_set", str(series), details=details)
    return standing


def require_seller(actor: Membership, series: Series) -> PointOperator:
    side = require_side(actor, series.point)
    if series.operator not in (None, actor.organisation):
        raise Forbidden(_("Another operator sells this series."), code="not_your_series")
    return side


def fill_calendar() -> None:
    """A duty of the clock: once a day, have the queue create each series' next auctions."""
    today = time.now().astimezone(gas_calendar.ZONE).date()
    with transaction.atomic():
        due = Series.objects.filter(is_active=True, after_sell_out=False).exclude(filled_date=today)
        ids = list(due.select_for_update(skip_locked=True).values_list("pk", flat=True))
        Series.objects.filter(pk__in=ids).update(filled_date=today)
        for pk in ids:
            enqueue(fill, series_id=pk)


@transaction.atomic
def fill(*, series_id: int) -> None:
    """Create the auctions that are published within the series' `days_ahead`."""
    lock_calendar()
    series = queries.running_series().filter(pk=series_id, after_sell_out=False).first()
    if series is None:
        return
    today = time.now().astimezone(gas_calendar.ZONE).date()
    _create(series, _due(series, today))
    Series.objects.filter(pk=series.pk).update(filled_date=today)


def coverage() -> Coverage:
    now, expected, created = time.now(), 0, 0
    today = now.astimezone(gas_calendar.ZONE).date()
    for series in queries.running_series().filter(after_sell_out=False):
        due = {
            (e.scheduled.day, e.period_start) for e in _due(series, today) if e.first_deadline > now
        }
        expected += len(due)
        created += len(due & queries.editions(series, now))
    return Coverage(expected, created)


def _due(series: Series, today: date) -> list[Entry]:
    last = today + timedelta(days=series.days_ahead)
    reach = last if series.is_short else last + _LONGEST_NOTICE
    entries = queries.entries(series, today, reach, queries.moves(series.point.market))
    return [e for e in entries if e.first_deadline.astimezone(gas_calendar.ZONE).date() <= last]


def _create(series: Series, entries: Sequence[Entry]) -> list[Auction]:
    """Those that do not exist yet, and can still be published."""
    now, moves = time.now(), queries.moves(series.point.market)
    try:
        sides = creation.selling_sides(series.point, series.operator)
    except Invalid:  # an operator has left the point
        return []
    made = queries.editions(series, now)
    standing = {one.operator_id: one for one in StandingOffer.objects.filter(series=series)}
    created = []
    for entry in entries:
        if entry.first_deadline <= now or (entry.scheduled.day, entry.period_start) in made:
            continue
        auction = Auction(point=series.point, mechanism=series.mechanism)
        auction.period_start, auction.period_end = entry.period_start, entry.period_end
        gas = GasAuction(series=series, scheduled_date=entry.scheduled.day, **series.terms)
        set_times(auction, gas, entry, moves)
        blanks = creation.blank_offers(sides)
        for offer in blanks:
            for name in FIGURES if offer.operator_id in standing else ():
                setattr(offer, name, getattr(standing[offer.operator_id], name))
        created.append(creation.save(auction, gas, blanks))
    return created


def set_times(auction: Auction, gas: GasAuction, entry: Entry, moves: Moves) -> None:
    auction.opens_at, auction.closes_at = entry.opens_at, entry.closes_at
    auction.next_transition_at, auction.results_due_at = entry.first_deadline, entry.closes_at
    gas.first_deadline, gas.second_deadline = entry.first_deadline, entry.second_deadline
    gas.starts_at = entry.opens_at
    gas.void_at = void_at(auction, gas, moves)


def void_at(auction: Auction, gas: GasAuction, moves: Moves) -> datetime:
    if auction.mechanism not in CLOCKS:
        return auction.period_start
    product = cast(Product, gas.runtime)
    return _cached_void_at(
        product, gas.is_firm, auction.period_start, gas.starts_at, tuple(moves.items())
    )


@lru_cache(256)  # every point has the same dates
def _cached_void_at(
    product: Product, firm: bool, start: datetime, opens_at: datetime, moves: Any
) -> datetime:
    return gas_calendar.void_at(product, firm, start, opens_at, dict(moves))


@transaction.atomic
def after_sell_out(*, auction_id: int) -> None:
    """Art. 9.3: a firm daily or within-day auction is fully booked."""
    firm = GasAuction.objects.select_related("auction").get(pk=auction_id)
    if not firm.is_firm or firm.runtime not in SHORT_RUNTIMES:
        return
    entry = gas_calendar.interruptible_after(cast(Product, firm.runtime), firm.auction.period_start)
    lock_calendar()
    waiting = queries.running_series().filter(
        point=firm.auction.point_id, runtime=firm.runtime, after_sell_out=True
    )
    for series in waiting:
        follows = series.operator in firm.operators if series.operator else firm.is_bundled
        for auction in _create(series, [entry] if entry and follows else []):
            deadline = formats.when(auction.gas.first_deadline, auction.zone)
            for operator in auction.gas.operators:
                notices.send(
                    operator,
                    key=f"gas-interruptible:{auction.code}",
                    topic=Topic.OPERATIONAL,
                    subject=_("%s has sold out: offer interruptible capacity") % firm,
                    body=_("Enter or check your offer in %(code)s by %(deadline)s (Art. 9.3).")
                    % {"code": auction.code, "deadline": deadline},
                    link=auction.get_absolute_url(),
                )
