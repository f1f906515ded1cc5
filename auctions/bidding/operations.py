from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from django.utils.translation import gettext as _

from auctions.bidding import files, queries, rules
from auctions.bidding.models import BidSet, Channel
from auctions.lifecycle.gate import open_round, require_open
from auctions.lifecycle.models import Auction
from auctions.mechanisms import explicit
from auctions.mechanisms.explicit import Bid
from participants.collateral import credit
from participants.organisations.eligibility import require_eligible
from participants.organisations.models import Membership, Organisation, User
from portal import formats, prepared, time
from portal.access import Permission
from portal.audit import operations as audit
from portal.errors import Fault, Invalid, Refusal


@dataclass(frozen=True)
class Assessment:
    """What a set of bids could cost at most, against the limit that is free for its auction."""

    obligation: Decimal
    position: credit.Position

    @property
    def limit(self) -> Decimal:
        return self.position.limit

    @property
    def exceeds_limit(self) -> bool:
        return self.obligation > max(self.position.headroom, Decimal(0))

    @property
    def warnings(self) -> list[Fault]:
        if not self.exceeds_limit:
            return []
        message = _(
            "These bids could cost up to %(obligation)s, which is more than your credit limit of "
            "%(limit)s. Unless you lower them or add collateral, the bids of lowest value will be "
            "excluded at gate closure (Art. 31)."
        )
        amounts = {
            "obligation": formats.money(self.obligation, self.position.currency),
            "limit": formats.money(self.limit, self.position.currency),
        }
        return [Fault("bids", message % amounts, "over_credit_limit")]


class _Standing:
    """An organisation's version and credit in an auction. A bid reads both in one round trip."""

    def __init__(self, organisation: Organisation, auction: Auction) -> None:
        self.version = queries.read_version(organisation, auction)
        self.accounts = credit.Accounts([organisation], auction.currency, [auction.code])
        self.reads = [self.version, *self.accounts.reads]


def assess(organisation: Organisation, auction: Auction, bids: Sequence[Bid]) -> Assessment:
    return _assess(_Standing(organisation, auction), auction, bids)


def _assess(standing: _Standing, auction: Auction, bids: Sequence[Bid]) -> Assessment:
    [position] = standing.accounts.positions(auction.exposure).values()
    obligation = explicit.obligation(
        bids,
        slot_hours=auction.slot_hours,
        order=auction.obligation_order,
        tax_rate=position.tax_rate,
    )
    return Assessment(obligation, position)


def entries_from_file(content: bytes, auction: Auction) -> list[rules.Entry]:
    """What could not be read comes as faults, so that one refusal names everything."""
    faults: list[Fault] = []
    try:
        found = files.read_bids(
            content,
            code=auction.code,
            slots=auction.slots,
            zone=auction.zone,
            currency=auction.currency,
        )
    except Invalid as refusal:
        found = refusal.bids if isinstance(refusal, files.PartlyRead) else []
        faults = refusal.faults or [Fault("file", refusal.message, refusal.code)]
    bids = [{"slot": b.slot, "price": b.price, "quantity": b.quantity, "row": b.row} for b in found]
    return [*bids, *faults]


def _require_may_submit(
    actor: Membership, auction: Auction, entries: Sequence[rules.Entry]
) -> None:
    """Somebody who may no longer bid may still withdraw what it has bid."""
    if entries or not queries.versions(actor.organisation, auction).exists():
        require_eligible(actor.organisation, auction.market, auction.border)


def check_bids(
    *, actor: Membership, auction: Auction, entries: Sequence[rules.Entry]
) -> tuple[list[Bid], list[Fault], Assessment]:
    """What `submit_bids` would find. Nothing is registered."""
    actor.require(Permission.BID)
    _require_may_submit(actor, auction, entries)
    now = time.now()
    require_open(auction, now)
    bids, faults = rules.read_entries(entries, auction)
    if auction.is_bidding_period(now):
        faults += rules.offer_faults(bids, auction)
    return bids, faults, assess(actor.organisation, auction, bids)


def submit_bids(
    *,
    actor: Membership,
    auction: Auction,
    entries: Sequence[rules.Entry],
    channel: Channel = Channel.API,
    replaces: int | None = None,
) -> tuple[BidSet, Assessment]:
    """Replace the organisation's whole set, or change nothing. No entries withdraws it.

    With `replaces`, the set is refused unless that is still the current version, so that
    colleagues do not overwrite each other unawares. Raises `GateClosed` once the round is over.
    """
    actor.require(Permission.BID)
    try:
        _require_may_submit(actor, auction, entries)
        bids, faults = rules.read_entries(entries, auction)
        standing = _Standing(actor.organisation, auction)
        with open_round(auction, bidder_id=actor.organisation_id, reads=standing.reads) as now:
            if auction.is_bidding_period(now):  # Art. 28.3: pre-bids meet the offer at opening
                faults += rules.offer_faults(bids, auction)
            rules.refuse(faults)
            with prepared.inserting_together():
                bid_set, assessment = register(
                    actor.organisation,
                    auction,
                    bids,
                    now,
                    channel,
                    by=actor.user,
                    replaces=replaces,
                    standing=standing,
                )
                outcome = "submitted" if bids else "withdrawn"
                _audit(actor, auction, outcome, now, receipt=bid_set.receipt)
    except Refusal as refusal:
        _audit(actor, auction, "refused", time.now(), cause=refusal.code)
        raise
    return bid_set, assessment


def withdraw_bids(*, actor: Membership, auction: Auction) -> BidSet:
    """Register an empty set. Raises `GateClosed` once the round is over."""
    return submit_bids(actor=actor, auction=auction, entries=[])[0]


def register(
    organisation: Organisation,
    auction: Auction,
    bids: Sequence[Bid],
    now: datetime,
    channel: Channel,
    *,
    by: User | None = None,
    replaces: int | None = None,
    standing: _Standing | None = None,
) -> tuple[BidSet, Assessment]:
    """Append a version of checked bids. The caller holds the auction's and the account's lock."""
    standing = standing or _Standing(organisation, auction)
    current = standing.version.get()
    rules.require_current(current, replaces)
    assessment = _assess(standing, auction, bids)
    bid_set = BidSet(
        organisation=organisation,
        auction=auction,
        round=auction.round,
        version=current + 1,
        obligation=assessment.obligation,
        channel=channel,
        registered_at=now,
        registered_by=by,
    )
    bid_set.pack(bids)
    bid_set.sign()
    prepared.insert(bid_set)
    if auction.is_bidding_period(now):
        hold_credit(organisation, auction, assessment)
    return bid_set, assessment


def hold_credit(organisation: Organisation, auction: Auction, assessment: Assessment) -> None:
    credit.hold(
        holder=organisation,
        reference=auction.code,
        amount=assessment.obligation,
        currency=auction.currency,
        link=auction.get_absolute_url(),
    )


def _audit(actor: Membership, auction: Auction, outcome: str, at: datetime, **details: str) -> None:
    audit.record(
        actor,
        f"bids.{outcome}",
        auction.code,
        details=details,
        at=at,
        private_until=auction.closes_at,
    )
