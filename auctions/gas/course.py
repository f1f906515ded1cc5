"""The course of a gas auction (RBP Art. 9.2): Setting, Set, Pending, Active, PitStop, Closed.

Whoever clears the bids says what follows a round (`set_batch_round_end`), and adds steps with
`on_entering`. The outbox gets `auction.set`, `.pending`, `.opened`, `.pitstop`, `.closed` and
`.cancelled`, each with `auction_id`.

- Active is entered once for each round. `auction.round`, `opens_at` and `closes_at` are then that
  round's. Resuming after a pause enters nothing.
- In a pit stop they are still those of the round that ended, and `next_transition_at` is when the
  next one opens.
- Closed is also entered by a protracted auction, with `auction.gas.is_void`. It has no result.
"""

from collections.abc import Sequence
from datetime import datetime, timedelta

from django.utils.translation import gettext as _

from auctions.downtime import uptime
from auctions.gas import matching
from auctions.gas.models import MECHANISMS
from auctions.lifecycle import transitions
from auctions.lifecycle.models import Auction, Status
from auctions.lifecycle.transitions import BatchCourse, Move, Step
from portal import time
from portal.errors import Busy

# A clock that is later than this would cost the bidders a noticeable part of a round.
_ON_TIME = timedelta(seconds=5)
_round_ends: list[BatchCourse] = [lambda auctions: dict.fromkeys(auctions, Move(Status.CLOSED))]


def set_batch_round_end(function: BatchCourse) -> None:
    """`function(auctions)` judges the `round` of those of one mechanism that end together.

    They are locked and their gates shut. For each it returns `Move(Status.PITSTOP)` if a round
    follows, or `Move(Status.CLOSED)`. The times are filled in here. It is also called when the
    platform ends a round by hand.
    """
    _round_ends[:] = [function]


def on_entering(status: Status, step: Step, *, order: int = 50) -> None:
    """`transitions.on_entering` for all five mechanisms."""
    for mechanism in MECHANISMS:
        transitions.on_entering(status, step, mechanism=mechanism, order=order)


def next_moves(auctions: Sequence[Auction]) -> dict[Auction, Move]:
    now = time.now()
    ending = [a for a in auctions if a.status == Status.ACTIVE and a.closes_at <= a.gas.void_at]
    moves = _missed_gates(ending)
    moves |= end_rounds([auction for auction in ending if auction not in moves], now)
    return moves | {a: _next_move(a, now) for a in auctions if a not in moves}


def _missed_gates(ending: Sequence[Auction]) -> dict[Auction, Move]:
    ending = [auction for auction in ending if auction.market.cancels_after_outage]
    down = {gate: uptime.was_down_at(gate) for gate in {auction.closes_at for auction in ending}}
    if None in down.values():  # closing is final, so the clock tries again until it can tell
        raise Busy(_("The portal is busy and changed nothing. Try again."))
    reason = _("The portal could not take bids when the round closed (RBP Art. 9.2.7).")
    return {a: Move(Status.CANCELLED, reason=reason) for a in ending if down[a.closes_at]}


def _next_move(auction: Auction, now: datetime) -> Move:
    gas = auction.gas
    match auction.status:
        case Status.SETTING:
            return matching.publish(auction, now)
        case Status.SET:
            return Move(Status.PENDING, auction.opens_at)
        case Status.PENDING:
            return running(auction)
        case Status.PITSTOP if now < gas.void_at:
            due = auction.next_transition_at or now
            return open_next_round(auction, due if now - due <= _ON_TIME else now)
        case Status.APPROVAL:
            reason = _("The operators had not decided when the capacity was to start (Art. 21.ii).")
            return Move(Status.CANCELLED, reason=reason)
    gas.is_void, gas.paused_at = True, None
    gas.save(update_fields=["is_void", "paused_at"])
    auction.closes_at = max(gas.void_at, auction.opens_at + timedelta(microseconds=1))
    return Move(Status.CLOSED)


def running(auction: Auction) -> Move:
    return Move(Status.ACTIVE, min(auction.closes_at, auction.gas.void_at))


def end_rounds(auctions: Sequence[Auction], now: datetime) -> dict[Auction, Move]:
    moves = _round_ends[0](auctions) if auctions else {}
    return {
        auction: _pit_stop(auction, now) if move.status == Status.PITSTOP else move
        for auction, move in moves.items()
    }


def _pit_stop(auction: Auction, now: datetime) -> Move:
    gas = auction.gas
    ended_at = auction.closes_at if now - auction.closes_at <= _ON_TIME else now
    return Move(Status.PITSTOP, min(gas.timing.round_after(ended_at).start, gas.void_at))


def open_next_round(auction: Auction, opens_at: datetime) -> Move:
    auction.round += 1
    auction.opens_at, auction.closes_at = opens_at, opens_at + auction.gas.later_rounds
    return running(auction)
