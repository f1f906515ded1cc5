from collections.abc import Iterable, Sequence
from datetime import UTC, date, datetime

from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext as _

from auctions.bidding import rules
from auctions.bidding.operations import Assessment, assess
from auctions.default_bids import queries
from auctions.default_bids.models import DefaultBids, DefaultBidSet
from auctions.default_bids.slots import sample_auction
from auctions.mechanisms.explicit import Bid
from auctions.network.models import Border
from participants.organisations.eligibility import require_eligible
from participants.organisations.models import Membership
from portal import locks, periods, time
from portal.access import Permission
from portal.audit import operations as audit
from portal.errors import Conflict, Fault, Forbidden, Invalid

# Default bids are for gates that are yet to open, so no day comes on which others may see them.
_ALWAYS_PRIVATE = datetime(9000, 1, 1, tzinfo=UTC)


def lock_borders(border_ids: Iterable[int], *also: str) -> None:
    """Placing takes this too, so every change that was registered before an opening counts."""
    names = [*(f"default-bids:border:{pk}" for pk in border_ids), *also]
    locks.acquire(locks.Space.NUMBERING, *map(locks.id_of, names))


@transaction.atomic
def create_default_bids(
    *,
    actor: Membership,
    border: Border,
    product: str,
    valid_from: date | None = None,
    valid_until: date | None = None,
) -> DefaultBids:
    """Say which auctions are meant. `save_bids` then gives the bids."""
    actor.require(Permission.BID)
    require_eligible(actor.organisation, border.market, border)
    targets = {target.key: target for target in queries.targets(border)}
    if (target := targets.get(product)) is None:
        message = _("This border's products are: %s.") % ", ".join(targets)
        raise Invalid.at("product", message, code="unknown")
    lock_borders([border.pk], f"default-bids:of:{actor.organisation_id}")
    defaults = DefaultBids(
        organisation=actor.organisation,
        number=queries.own(actor.organisation).count() + 1,
        border=border,
        product=product,
        horizon=target.horizon,
        is_base=target.is_base,
        first_minute=target.window[0],
        last_minute=target.window[1],
        slot_minutes=border.market.slot_minutes,
        valid_from=valid_from or periods.day_of(time.now(), border.market.zone),
        valid_until=valid_until,
    )
    _require_sound_validity(defaults)
    defaults.save()
    _audit(actor, defaults, "created")
    return defaults


@transaction.atomic
def change_validity(
    *, actor: Membership, defaults: DefaultBids, **days: date | None
) -> DefaultBids:
    """Takes `valid_from` and `valid_until`."""
    _take(actor, defaults)
    require_eligible(actor.organisation, defaults.border.market, defaults.border)
    defaults.valid_from = days.get("valid_from") or defaults.valid_from
    defaults.valid_until = days.get("valid_until", defaults.valid_until)
    _require_sound_validity(defaults)
    defaults.save(update_fields=["valid_from", "valid_until"])
    _audit(actor, defaults, "validity_changed")
    return defaults


@transaction.atomic
def end_default_bids(*, actor: Membership, defaults: DefaultBids) -> DefaultBids:
    """No later gate takes them. Bids that were already placed stand (Art. 30.5)."""
    _take(actor, defaults)
    defaults.ended_at = time.now()
    defaults.save(update_fields=["ended_at"])
    _audit(actor, defaults, "ended")
    return defaults


def check_bids(
    *, actor: Membership, defaults: DefaultBids, entries: Sequence[rules.Entry]
) -> tuple[list[Bid], list[Fault], Assessment]:
    """What `save_bids` would find, and what the bids could cost in one auction."""
    actor.require(Permission.BID)
    if entries:  # a suspended member may still withdraw
        require_eligible(actor.organisation, defaults.border.market, defaults.border)
    now = time.now()
    sample = sample_auction(defaults, now)
    bids, faults = rules.read_entries(entries, sample)
    return bids, faults, assess(actor.organisation, sample, bids)


@transaction.atomic
def save_bids(
    *,
    actor: Membership,
    defaults: DefaultBids,
    entries: Sequence[rules.Entry],
    replaces: int | None = None,
) -> tuple[DefaultBidSet, Assessment]:
    """Replace the whole set for the gates that open from now on, or change nothing."""
    bids, faults, assessment = check_bids(actor=actor, defaults=defaults, entries=entries)
    rules.refuse(faults)
    _take(actor, defaults)
    current = queries.versions(defaults).values_list("version", flat=True).first() or 0
    rules.require_current(current, replaces)
    bid_set = DefaultBidSet(
        organisation=actor.organisation,
        default_bids=defaults,
        version=current + 1,
        registered_at=time.now(),
        registered_by=actor.user,
    )
    bid_set.pack(bids)
    bid_set.save()
    _audit(actor, defaults, "saved" if bids else "withdrawn", receipt=bid_set.receipt)
    return bid_set, assessment


def _take(actor: Membership, defaults: DefaultBids) -> None:
    actor.require(Permission.BID)
    if defaults.organisation_id != actor.organisation_id:
        raise Forbidden(_("These are another organisation's default bids."))
    lock_borders([defaults.border_id])
    defaults.refresh_from_db()
    if defaults.ended_at:
        raise Conflict(_("These default bids have ended. Set new ones."), code="ended")


def _require_sound_validity(defaults: DefaultBids) -> None:
    """One set applies to each delivery day, so that no two can add up unnoticed."""
    until = defaults.valid_until or date.max
    if until < defaults.valid_from:
        raise Invalid.at("valid_until", _("The last day must not be before the first."))
    if until < periods.day_of(time.now(), defaults.border.market.zone):
        raise Invalid.at("valid_until", _("This day has passed."), code="in_the_past")
    others = queries.own(defaults.organisation).exclude(number=defaults.number)
    clash = others.filter(
        Q(valid_until=None) | Q(valid_until__gte=defaults.valid_from),
        valid_from__lte=until,
        border=defaults.border,
        product=defaults.product,
        ended_at=None,
    ).first()
    if clash:
        message = _(
            "Your default bids no. %(number)d (%(validity)s) already cover some of these days. "
            "Change those, or end them first."
        ) % {"number": clash.number, "validity": clash.validity}
        raise Invalid.at("valid_from", message, code="overlap")


def _audit(actor: Membership, defaults: DefaultBids, outcome: str, **details: str) -> None:
    subject = f"{defaults} no. {defaults.number}"
    audit.record(
        actor, f"default_bids.{outcome}", subject, details=details, private_until=_ALWAYS_PRIVATE
    )
