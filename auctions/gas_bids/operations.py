"""Placing gas bids. The locks are those of `auctions.lifecycle.gate`, for many auctions at once."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property

import msgspec
from django.db import transaction
from django.utils.translation import gettext as _

from auctions.gas.models import Arrangement
from auctions.gas_bids import queries
from auctions.gas_bids.lines import Line, volumes
from auctions.gas_bids.locks import Valuer
from auctions.gas_bids.models import Channel, GasBidSet, Locked
from auctions.gas_bids.standing import Standing, standings
from auctions.gas_bids.submissions import Submission, displaced, resolve
from auctions.lifecycle.gate import require_open
from auctions.lifecycle.models import Auction
from auctions.limits import locking
from auctions.mechanisms.ascending_clock import AscendingClock
from auctions.network.places import bidding_places
from participants.ledger.operations import lock_accounts
from participants.organisations.eligibility import require_eligible
from participants.organisations.models import Membership, Organisation, User
from participants.terms.models import Transaction
from participants.terms.operations import require_accepted
from portal import formats, locks, time
from portal.access import Permission
from portal.audit import operations as audit
from portal.errors import Fault, Invalid, Refusal

MAX_AUCTIONS = 500  # each takes a lock, and PostgreSQL's lock table is finite


@dataclass
class Placement:
    """Checked bids for one auction, and what they replace."""

    standing: Standing
    lines: list[Line]
    roll_over: bool
    user: User | None = None

    @cached_property
    def _valuer(self) -> Valuer:
        return Valuer(self.standing.gas)

    def _amounts(self, lines: Sequence[Line]) -> list[locking.Amount]:
        return self._valuer.bids(self.standing.clock, self.standing.participant, lines)

    @cached_property
    def amounts(self) -> list[locking.Amount]:
        return self._amounts(self.lines)

    @property
    def raises_lock(self) -> bool:
        pairs = zip(self.amounts, self._amounts(self.standing.lines), strict=True)
        return any(new.amount > old.amount for new, old in pairs)

    @property
    def locks(self) -> list[Locked]:
        sides = zip(self.standing.gas.offers, self.amounts, strict=True)
        return [Locked(offer.seller_label, each.amount, each.currency) for offer, each in sides]

    @cached_property
    def warnings(self) -> list[Fault]:
        standing, found = self.standing, []
        if self.user and (names := displaced(standing, self.lines, self.user)):
            message = _("This replaces bids that %s entered.") % ", ".join(names)
            found.append(Fault("bids", message, "colleague_bids"))
        if standing.clock and not volumes(self.lines).get(standing.upcoming.number):
            if standing.upcoming.kind == "small":
                message = _("Your bid of %s at the undersell counts in this round (Art. 13.xvi).")
                message %= formats.number(standing.allowed.least)
                found.append(Fault("bids", message, "undersell_counts"))
            elif isinstance(standing.clock, AscendingClock) or standing.upcoming.kind == "rising":
                message = _("With no bid in this round, you cannot bid at a higher price later.")
                found.append(Fault("bids", message, "leaves_auction"))
        return found

    def register(self, now: datetime, channel: Channel) -> GasBidSet:
        """The caller holds the auction's and the account's lock. `Invalid` writes nothing."""
        standing = self.standing
        locking.set_lock(standing.organisation.pk, standing.auction.code, self.amounts, at=now)
        bid_set = GasBidSet(
            organisation=standing.organisation,
            auction=standing.auction,
            round=standing.upcoming.number,
            version=standing.version + 1,
            roll_over=self.roll_over,
            locked=msgspec.to_builtins(self.locks),
            channel=channel,
            registered_at=now,
            registered_by=self.user,
        )
        bid_set.pack(self.lines)
        bid_set.sign()
        bid_set.save(force_insert=True)
        return bid_set


Registered = list[tuple[GasBidSet, Placement]]


def prepare(standing: Standing, submission: Submission, user: User | None = None) -> Placement:
    """Check all but the gate, eligibility and the financial limits."""
    roll_over = standing.roll_over if submission.roll_over is None else submission.roll_over
    return Placement(standing, resolve(standing, submission, user), roll_over, user)


def submit(
    *, actor: Membership, submissions: Sequence[Submission], channel: Channel = Channel.API
) -> Registered:
    """Register the bids for all these auctions, or for none (RBP Art. 10.vi).

    Raises `GateClosed` if one of them has no open round.
    """
    actor.require(Permission.BID)
    try:
        with transaction.atomic():
            registered = _register(actor, submissions, channel)
            for bid_set, _placement in registered:
                outcome = "submitted" if bid_set.bid_count else "withdrawn"
                record(actor, actor.organisation, bid_set.auction, outcome, receipt=bid_set.receipt)
    except Refusal as refusal:
        for each in submissions[:MAX_AUCTIONS]:
            record(actor, actor.organisation, each.auction, "refused", cause=refusal.code)
        raise
    return registered


def check(*, actor: Membership, submissions: Sequence[Submission]) -> list[Placement]:
    """What `submit` would do or raise. Nothing is kept."""
    actor.require(Permission.BID)
    with transaction.atomic():
        registered = _register(actor, submissions, Channel.API)
        transaction.set_rollback(True)
    return [placement for _bid_set, placement in registered]


def require_admitted(organisation: Organisation, auction: Auction) -> None:
    """At every point of a route (Art. 23.iii), and on the terms for incremental capacity (8.1)."""
    for place in bidding_places(auction):
        require_eligible(organisation, auction.market, place)
    if auction.gas.arrangement == Arrangement.INCREMENTAL:
        operators = auction.gas.operators
        require_accepted(organisation, operators=operators, transaction=Transaction.INCREMENTAL_BID)


def _register(actor: Membership, submissions: Sequence[Submission], channel: Channel) -> Registered:
    codes = [each.auction.code for each in submissions]
    if not 0 < len(codes) <= MAX_AUCTIONS or len(set(codes)) < len(codes):
        message = _("Send bids for 1 to %d auctions, and name each of them once.") % MAX_AUCTIONS
        raise Invalid.at("auctions", message, code="batch")
    batch = _Batch(len(codes))
    # Withdrawing stays possible for a company that may no longer bid.
    bid_in = [each.auction for each in submissions if each.entries]
    for auction in {(*bidding_places(a), a.gas.arrangement): a for a in bid_in}.values():
        with batch.about(auction):
            require_admitted(actor.organisation, auction)

    locks.acquire(locks.Space.AUCTION, *(each.auction.pk for each in submissions), shared=True)
    lock_accounts(actor.organisation_id)
    fresh, now = queries.by_codes(codes), time.now()
    placements = []
    present = standings(actor.organisation, [fresh[code] for code in codes])
    for standing, submission in zip(present, submissions, strict=True):
        with batch.about(standing.auction):
            require_open(standing.auction, now)
            placements.append(prepare(standing, submission, actor.user))
    batch.refuse()

    sets = {}
    # What a batch frees in one auction it can use in another, whatever their order.
    for placement in sorted(placements, key=lambda each: each.raises_lock):
        with batch.about(auction := placement.standing.auction):
            sets[auction] = placement.register(now, channel)
    batch.refuse()
    return [(sets[each.standing.auction], each) for each in placements]


class _Batch:
    """Gathers the faults of all the auctions, and says of each refusal which auction it is for."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.faults: list[Fault] = []

    @contextmanager
    def about(self, auction: Auction) -> Iterator[None]:
        try:
            yield
        except Refusal as refusal:
            faults = refusal.faults or [Fault("", refusal.message, refusal.code)]
            faults = [replace(f, where={"auction": auction.code, **f.where}) for f in faults]
            if isinstance(refusal, Invalid):
                self.faults += faults
                return
            message = f"{auction.code}: {refusal.message}" if self.size > 1 else refusal.message
            raise type(refusal)(message, code=refusal.code, faults=faults) from refusal

    def refuse(self) -> None:
        if self.faults:
            causes = [described(fault, naming=self.size > 1) for fault in self.faults[:3]]
            message = " ".join([*causes, _("Nothing was registered, and earlier bids stand.")])
            raise Invalid(message, code="invalid_bids", faults=self.faults)


def described(fault: Fault, *, naming: bool) -> str:
    """The fault with its row in a file and, if `naming`, its auction."""
    place = [str(fault.where["auction"])] if naming and "auction" in fault.where else []
    if "row" in fault.where and fault.field != "file":
        place.append(_("Row %(row)d") % fault.where)
    return ": ".join([*place, fault.message])


def record(
    actor: Membership | None,
    organisation: Organisation,
    auction: Auction,
    outcome: str,
    **details: str,
) -> None:
    """A pause or a further round moves the gate, so the entry is private until the last one."""
    audit.record(
        actor,
        f"bids.{outcome}",
        auction.code,
        organisation=organisation,
        details=details,
        private_until=auction.gas.void_at,
    )
