"""A network user asks, gets an offer, and confirms it. An offer reserves nothing."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from decimal import Decimal
from fractions import Fraction

from django.db.transaction import atomic
from django.utils.translation import gettext as _
from django_scopes import scopes_disabled

from auctions.contracts import terms
from auctions.contracts.concluding import conclude
from auctions.contracts.models import Contract
from auctions.gas_bids.terms import GroupChoice
from auctions.limits import ceilings, locking
from auctions.mechanisms import tariffs
from auctions.network.places import OneSide
from auctions.points.models import Point, PointOperator
from participants.organisations.eligibility import require_eligible
from participants.organisations.models import Membership
from portal import formats, time
from portal.access import Permission
from portal.audit import operations as audit
from portal.errors import Conflict, Forbidden, Invalid, refuse_faults
from portal.money import MAX_AMOUNT
from portal.validation import model_faults, one_line, required_text
from trading.conversion.operations import upgrade_with_booking
from trading.conversion.rules import rank
from trading.fcfs import queries, supply
from trading.fcfs.models import OFFER_STANDS, Booking, BookingPolicy, Line
from trading.secondary import capacity, checks


def _side(point: Point, **which: str | int) -> PointOperator:
    if side := PointOperator.objects.filter(point=point, **which).first():
        return side
    raise Invalid.at("side", _("That side of the point has no operator."))


def _last_call(booking: Booking, policy: BookingPolicy) -> datetime:
    return booking.start - timedelta(minutes=policy.lead_minutes)


@atomic
def query(
    *,
    actor: Membership,
    point: Point,
    side: str,
    runtime: str,
    start: datetime,
    end: datetime,
    quantity: int,
    unit: str = "kWh/h",
    is_firm: bool = True,
    own_quality: str = "",
) -> Booking:
    """Ask what the TSO on one side of a point has free (Art. 26.ii–iii)."""
    actor.require(Permission.BID)
    operator_id = _side(point, side=side).organisation_id
    require_eligible(actor.organisation, point.market, OneSide(point, operator_id))
    refuse_faults(list(checks.quantity_faults(quantity)))
    supply.periods(runtime, start, end)
    now = time.now()
    booking = Booking(
        organisation=actor.organisation,
        parties=[actor.organisation_id],
        point=point,
        side=side,
        operator_id=operator_id,
        runtime=runtime,
        start=start,
        end=end,
        quantity=quantity,
        unit=unit,
        is_firm=is_firm,
        own_quality=one_line(own_quality),
        requested_at=now,
    )
    unchecked = ["organisation", "operator", "valid_until", "booked_at"]
    refuse_faults(model_faults(booking, exclude=unchecked))
    policy = queries.policy_of(booking.operator_id)
    if now >= (last_call := _last_call(booking, policy)):
        message = _("Booking for this start closed on %s. Choose a later one.")
        raise Invalid.at("start", message % formats.when(last_call), code="too_late")
    lines = supply.offer(booking, policy)
    if any(Fraction(line.unit_price) * line.quantity > MAX_AMOUNT for line in lines):
        raise Invalid.at("quantity", _("The fee would pass %s.") % formats.money(MAX_AMOUNT))
    booking.valid_until = min(now + OFFER_STANDS, last_call) if lines else None
    booking.save()
    Line.objects.bulk_create(lines)
    audit.record(actor, "fcfs.queried", booking.number)
    return booking


@atomic
@scopes_disabled()
def confirm(
    *,
    actor: Membership,
    booking: Booking,
    lines: Collection[int] | None = None,
    balancing_group: str = "",
    contract_id: str = "",
    upgrade_quantity: int | None = None,
    upgrade_contract: str = "",
) -> Booking:
    """Book the offer's lines at these positions as they were offered, or nothing (Art. 26.iv).

    `lines` may be left out only if the offer is exactly what was asked for.
    """
    actor.require(Permission.BID)
    if booking.organisation_id != actor.organisation_id:
        raise Forbidden(_("Only the company that got an offer can confirm it."))
    seller = OneSide(booking.point, booking.operator_id)
    require_eligible(actor.organisation, booking.point.market, seller)
    capacity.lock(booking.point.place_key)
    booking.refresh_from_db()
    now, policy = time.now(), queries.policy_of(booking.operator_id)
    if booking.booked_at:
        raise Conflict(_("%s is booked already.") % booking, code="booked")
    if booking.status_at(now) != Booking.Status.OFFERED or now >= _last_call(booking, policy):
        raise Conflict(_("No offer stands for this request. Ask again."), code="expired")
    chosen = _chosen(booking, lines)
    _require_available(booking, chosen)
    _describe(booking, policy, balancing_group, contract_id)
    booking.booked_at, booking.parties = now, [booking.organisation_id, booking.operator_id]
    booking.save()
    booking.lines.filter(pk__in=[line.pk for line in chosen]).update(is_booked=True)
    if policy.locks_limit:
        _lock_limit(booking, chosen, now)
    contracts = conclude([_sale(booking, line, now) for line in chosen], at=now)
    details = {"contracts": [contract.number for contract in contracts]}
    audit.record_many(
        audit.entry(actor, "fcfs.booked", booking.number, organisation=party, details=details)
        for party in (booking.organisation, booking.operator)
    )
    if upgrade_quantity is not None or upgrade_contract:
        _upgrade(actor, booking, policy, contracts, upgrade_contract, upgrade_quantity or 0)
    return queries.bookings().get(pk=booking.pk)


def _chosen(booking: Booking, positions: Collection[int] | None) -> list[Line]:
    offered = list(booking.lines.all())
    if positions is None and (offered[0].grade, offered[0].quantity) == (
        booking.grade,
        booking.quantity,
    ):
        return offered
    chosen = [line for line in offered if line.position in (positions or ())]
    if not chosen or len(chosen) != len(set(positions or ())):
        message = _("Say which lines of the offer you take: %s.")
        raise Invalid.at("lines", message % ", ".join(str(line.position) for line in offered))
    return chosen


def _require_available(booking: Booking, lines: Sequence[Line]) -> None:
    for line in lines:
        found = supply.supply(booking, line.grade)
        if found is None or found.free < line.quantity:
            message = _("Of %(line)s, only %(free)s are still free. Nothing was booked: ask again.")
            names = {"line": line, "free": booking.units(found.free if found else 0)}
            raise Conflict(message % names, code="taken")
        if (found.unit_price, found.currency) != (line.unit_price, line.currency):
            message = _("The price of %s has changed. Nothing was booked: ask again.")
            raise Conflict(message % line, code="price_changed")


def _describe(booking: Booking, policy: BookingPolicy, group: str, contract_id: str) -> None:
    try:
        choice = GroupChoice(booking.organisation, [booking.operator_id])
        (booking.balancing_group,) = choice.find(group)
    except ValueError as error:
        raise Invalid.at("balancing_group", str(error)) from None
    if policy.needs_contract or contract_id.strip():
        booking.contract_id = required_text(one_line(contract_id), field="contract_id", limit=60)


def _lock_limit(booking: Booking, lines: Sequence[Line], now: datetime) -> None:
    """Art. 26.vi. As for capacity won at auction, the operator releases the lock."""
    (factor,) = ceilings.multipliers([booking.operator_id], booking.runtime)
    amounts = [
        locking.Amount(booking.operator_id, tariffs.locked(value, factor), line.currency)
        for line in lines
        for value in [Fraction(line.unit_price) * line.quantity]
    ]
    locking.set_lock(booking.organisation_id, booking.number, amounts, at=now)
    locking.settle({booking.number: {booking.organisation_id: amounts}}, at=now)


def _sale(booking: Booking, line: Line, now: datetime) -> terms.Sale:
    side, zero = _side(booking.point, organisation=booking.operator_id), Decimal(0)
    units, group = line.quantity, booking.balancing_group
    bid = terms.Bid(booking.number, now, units, zero, units, zero, groups=[group])
    particulars = [(_("Requested"), f"{booking.units(booking.quantity)} · {booking.quality}")]
    particulars += [(_("Contract ID"), booking.contract_id)] if booking.contract_id else []
    particulars += [(_("Information"), line.information)] if line.information else []
    return terms.Sale(
        reference=booking.number,
        place=booking.point,
        start=booking.start,
        end=booking.end,
        runtime=booking.runtime,
        unit=booking.unit,
        is_firm=line.is_firm,
        own_quality=line.own_quality,
        procedure=_("First come, first served"),
        opened_at=booking.requested_at,
        closed_at=now,
        sellers=[terms.Seller(side.organisation_id, side.side, side.nomination_id)],
        pricing=tariffs.Pricing([tariffs.Tariff(line.unit_price, line.currency)]),
        bids={booking.organisation_id: [bid]},
        is_booking=True,
        particulars=particulars,
    )


def _upgrade(
    actor: Membership,
    booking: Booking,
    policy: BookingPolicy,
    contracts: Sequence[Contract],
    contract: str,
    quantity: int,
) -> None:
    """To the best quality that was booked (Art. 26.iv.c)."""
    if not policy.takes_upgrades:
        message = _("%s takes no upgrade request with a booking.") % booking.operator
        raise Invalid.at("upgrade_quantity", message, code="not_authorised")
    best = max((each.deal for each in contracts), key=lambda deal: rank(terms.Grade.of(deal.grade)))
    try:
        upgrade_with_booking(
            actor=actor, booked=best, point=booking.point, contract=contract, quantity=quantity
        )
    except Invalid as refusal:
        refusal.faults = [replace(f, field=f"upgrade_{f.field}") for f in refusal.faults]
        raise
