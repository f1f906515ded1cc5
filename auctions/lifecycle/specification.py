"""What makes an auction's specification sound."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from django.utils.translation import gettext as _

from auctions.lifecycle.models import Auction
from portal.errors import Fault

MAX_SLOTS = 3000  # a month of quarter-hours
MAX_MW = 100_000
MAX_NOTES = 2000
MAX_BASE_PERIOD = timedelta(days=367)


def specification_faults(auction: Auction, now: datetime) -> list[Fault]:
    faults = list(_period_faults(auction))
    if auction.has_offer and not faults:
        faults += _offer_faults(auction)
    if len(auction.notes) > MAX_NOTES:
        faults.append(Fault("notes", _("Use at most %d characters.") % MAX_NOTES))
    return [*faults, *_gate_faults(auction, now)]


def slot_count(start: datetime, end: datetime, minutes: int) -> int:
    return int(end.timestamp() - start.timestamp()) // (minutes * 60)


def _period_faults(auction: Auction) -> Iterator[Fault]:
    minutes = auction.market.slot_minutes
    for field in ("period_start", "period_end"):
        local = getattr(auction, field).astimezone(auction.zone)
        if local.minute % minutes or local.second or local.microsecond:
            message = _("Slots last %d minutes, and the period must start and end with one.")
            yield Fault(field, message % minutes, "not_on_a_slot")
    if auction.period_end <= auction.period_start:
        yield Fault("period_end", _("The period must end after it starts."))
    elif auction.is_base:
        if auction.period_end - auction.period_start > MAX_BASE_PERIOD:
            yield Fault("period_end", _("A base product lasts at most a year."), "too_long")
    elif slot_count(auction.period_start, auction.period_end, minutes) > MAX_SLOTS:
        yield Fault("period_end", _("An auction has at most %d slots.") % MAX_SLOTS, "too_many")


def _offer_faults(auction: Auction) -> Iterator[Fault]:
    count = slot_count(auction.period_start, auction.period_end, auction.slot_minutes)
    if len(auction.offered) != count:
        message = _("The period has %(slots)d slots, but the offer has %(values)d values.")
        yield Fault("offered", message % {"slots": count, "values": len(auction.offered)}, "length")
        return
    for slot, megawatts in enumerate(auction.offered, 1):
        if not 0 <= megawatts <= MAX_MW:
            message = _("Slot %(slot)d: offer from 0 to %(most)d MW.")
            yield Fault("offered", message % {"slot": slot, "most": MAX_MW}, where={"slot": slot})


def _gate_faults(auction: Auction, now: datetime) -> Iterator[Fault]:
    market = auction.market
    if auction.closes_at <= auction.opens_at:
        yield Fault("closes_at", _("The gate must close after it opens."))
    elif auction.closes_at <= now:
        yield Fault("closes_at", _("The gate must close in the future."), "in_the_past")
    elif auction.closes_at < now + timedelta(minutes=auction.notice_minutes):
        message = _("Publish the auction at least %d minutes before its gate closes (Art. 27.1).")
        yield Fault("closes_at", message % auction.notice_minutes, "short_notice")
    elif auction.closes_at > auction.period_start and not market.allows_past_delivery:
        yield Fault("closes_at", _("The gate must close before delivery starts."), "after_delivery")
