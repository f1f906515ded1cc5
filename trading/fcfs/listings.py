"""What a TSO does: list capacity with its tariffs, and choose its settings."""

from datetime import datetime
from typing import Any

from django.db.transaction import atomic
from django.utils.translation import gettext as _

from auctions.gas.creation import LONGEST_PERIOD
from auctions.points.models import Point
from auctions.points.operations import require_side
from auctions.storage.queries import is_tso
from participants.organisations.models import Membership
from portal import formats, time
from portal.access import Permission
from portal.audit import operations as audit
from portal.errors import Conflict, Fault, Forbidden, Invalid, refuse_faults
from portal.validation import model_faults, one_line, save_valid
from trading.fcfs import queries, supply
from trading.fcfs.models import PRICES, SETTINGS, BookingPolicy, Listing
from trading.secondary import capacity, checks

CHANGEABLE = ("capacity", *PRICES, "information", "is_open")


def _require_tso(actor: Membership, point: Point | None = None) -> None:
    if not is_tso(actor.organisation, point):
        message = _("Only a gas transmission operator sells first come, first served.")
        raise Conflict(message, code="not_a_tso")


@atomic
def set_policy(*, actor: Membership, **settings: Any) -> BookingPolicy:
    actor.require(Permission.SELL)
    actor.organisation.require_approved()
    _require_tso(actor)
    policy = queries.policy_of(actor.organisation_id)
    changes = {name: settings[name] for name in SETTINGS if name in settings}
    save_valid(policy, changes)
    audit.record(actor, "fcfs_policy.set", actor.organisation.eic, details=changes)
    return policy


@atomic
def create(
    *, actor: Membership, point: Point, start: datetime, end: datetime, **terms: Any
) -> Listing:
    """For whole gas days. `terms` are the other fields of `Listing`."""
    side = require_side(actor, point)
    _require_tso(actor, point)
    capacity.lock(point.place_key)
    listing = Listing(point=point, operator=actor.organisation, start=start, end=end, **terms)
    listing.side, listing.currency = side.side, side.currency
    listing.own_quality = one_line(listing.own_quality)
    for field, instant in (("start", start), ("end", end)):
        if not checks.starts_a_gas_day(instant):
            raise Invalid.at(field, _("Gas days start and end at 06:00 Central European time."))
    if not max(start, time.now()) < end <= start + LONGEST_PERIOD:
        message = _("The period must end in the future, after it starts and within 15 years.")
        raise Invalid.at("end", message)
    if other := supply.listings_of(point, listing.grade, start, end).first():
        message = _("You list this quality for %s already. Change that listing.")
        raise Invalid.at("start", message % other.period_label, code="overlap")
    _save(actor, listing, "created")
    return listing


def require_own(actor: Membership, listing: Listing) -> None:
    require_side(actor, listing.point)
    if listing.operator_id != actor.organisation_id:
        raise Forbidden(_("This is another operator's capacity."), code="not_your_side")


@atomic
def change(*, actor: Membership, listing: Listing, **changes: Any) -> Listing:
    """Bookings keep their price. An offer that was made at another price can no longer be taken."""
    require_own(actor, listing)
    capacity.lock(listing.point.place_key)
    listing.refresh_from_db()
    for name in changes.keys() & set(CHANGEABLE):
        setattr(listing, name, changes[name])
    _save(actor, listing, "changed")
    return listing


@atomic
def remove(*, actor: Membership, listing: Listing) -> None:
    """Only while nothing is booked from it."""
    require_own(actor, listing)
    capacity.lock(listing.point.place_key)
    taken = supply.booked(listing.point, listing.grade, listing.start, listing.end)
    if any(run.quantity for run in taken):
        message = _("Capacity is booked from this listing. Close it for booking instead.")
        raise Conflict(message, code="booked")
    audit.record(actor, "fcfs_listing.removed", str(listing))
    listing.delete()


def _save(actor: Membership, listing: Listing, action: str) -> None:
    prices = {name: getattr(listing, name) for name in PRICES}
    faults = [*checks.price_faults(**prices), *model_faults(listing, exclude=PRICES)]
    if all(price is None for price in prices.values()):
        faults.append(Fault("daily_price", _("Give a price for at least one product."), "required"))
    refuse_faults(faults)
    if (short := min(supply.free_in(listing), key=lambda run: run.quantity)).quantity < 0:
        message = _("From %(start)s, %(booked)s are booked already.") % {
            "start": formats.when(short.start),
            "booked": listing.units(listing.capacity - short.quantity),
        }
        raise Invalid.at("capacity", message, code="below_booked")
    listing.save()
    details = {
        name: str(value) for name in CHANGEABLE if (value := getattr(listing, name)) is not None
    }
    audit.record(actor, f"fcfs_listing.{action}", str(listing), details=details)
