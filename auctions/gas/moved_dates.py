"""Holding a default date's auctions on another day (RBP Art. 9.1)."""

from datetime import date, datetime
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from auctions.gas import queries
from auctions.gas.models import (
    CLOCKS,
    GasAuction,
    MovedDate,
    Series,
)
from auctions.gas.series import lock_calendar, set_times, void_at
from auctions.lifecycle.models import Status
from auctions.mechanisms import gas_calendar
from auctions.mechanisms.gas_calendar import AuctionDate, Entry, Moves
from participants.organisations.models import Membership
from portal import formats, locks, time
from portal.access import Permission
from portal.audit import operations as audit
from portal.errors import Conflict, Invalid
from portal.markets.models import Market


@transaction.atomic
def move_date(
    *,
    actor: Membership,
    market: Market,
    runtime: str,
    is_firm: bool,
    scheduled_date: date,
    held_date: date,
) -> MovedDate:
    """Hold a default date's auctions on another day. Moving it to itself moves it back."""
    actor.require(Permission.MANAGE_AUCTIONS)
    if runtime not in gas_calendar.PRODUCTS:
        raise Invalid.at("runtime", _("The calendar has standard products only."))
    scheduled = AuctionDate(runtime, is_firm, scheduled_date)
    try:
        gas_calendar.check_move(scheduled, held_date)
    except Invalid as refusal:
        field = {"product": "runtime", "scheduled": "scheduled_date", "day": "held_date"}
        raise Invalid.at(field[refusal.faults[0].field], refusal.message) from None
    lock_calendar()
    moves = {**queries.moves(market), scheduled: held_date}
    held = gas_calendar.auctions(
        held_date, held_date, products=[runtime], firm=is_firm, moves=moves, years_ahead=15
    )
    entries = {entry.period_start: entry for entry in held if entry.scheduled == scheduled}
    if (deadline := next(iter(entries.values())).first_deadline) <= time.now():
        message = _("The auctions would have had to be published on %s.")
        raise Invalid.at("held_date", message % formats.when(deadline, market.zone))
    key: dict[str, Any] = {"runtime": runtime, "is_firm": is_firm, "scheduled_date": scheduled_date}
    _reschedule(market, key, entries, moves)
    moved, _created = MovedDate.objects.update_or_create(
        market=market, **key, defaults={"held_date": held_date}
    )
    Series.objects.filter(point__market=market, runtime=runtime).update(filled_date=None)
    audit.record(actor, "gas_date.moved", str(moved), details={"to": held_date.isoformat()})
    return moved


def _reschedule(
    market: Market, key: dict[str, Any], entries: dict[datetime, Entry], moves: Moves
) -> None:
    in_calendar = GasAuction.objects.filter(auction__market=market).select_related("auction")
    affected = in_calendar.filter(**key).exclude(auction__status=Status.CANCELLED)
    # A moved date is also the day on which other clocks turn void.
    clocks = in_calendar.filter(
        auction__mechanism__in=CLOCKS,
        auction__next_transition_at__isnull=False,
        scheduled_date__isnull=False,
        is_firm=key["is_firm"],
    )
    locks.acquire(locks.Space.AUCTION, *(affected | clocks).values_list("pk", flat=True))
    for gas in affected:
        auction = gas.auction
        if auction.status != Status.SETTING:
            message = _("%s is published already, so its date can no longer move.")
            raise Conflict(message % auction, code="published")
        set_times(auction, gas, entries[auction.period_start], moves)
        auction.save()
        gas.save()
    for gas in clocks:
        auction, before = gas.auction, gas.void_at
        gas.void_at = void_at(auction, gas, moves)
        gas.save(update_fields=["void_at"])
        if (
            auction.status in (Status.ACTIVE, Status.PITSTOP, Status.PAUSED)
            and gas.void_at != before
        ):
            ends = {
                Status.ACTIVE.value: auction.closes_at,
                Status.PITSTOP.value: gas.timing.round_after(auction.closes_at).start,
            }
            auction.next_transition_at = min(ends.get(auction.status, gas.void_at), gas.void_at)
            auction.save(update_fields=["next_transition_at"])
