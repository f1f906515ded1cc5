"""The rules that a set of electricity bids must keep (CH-IT Art. 28), whatever its channel."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from auctions.lifecycle.models import Auction
from auctions.lifecycle.specification import MAX_MW
from auctions.mechanisms.explicit import Bid
from portal import formats
from portal.errors import Conflict, Fault, Invalid

MAX_PRICE_CENTS = 99_999_999
MAX_FAULTS = 5000
FIELDS = frozenset({"slot", "price", "quantity"})

_USUAL_PRICE = re.compile(r"\d{1,6}\.\d\d", re.ASCII)
_NUMBER = re.compile(r"[+-]?\d{1,30}(\.\d{1,30})?", re.ASCII)

# A mapping of FIELDS to strings, integers or Decimals. One read from a file also has its `row`.
# What a file's reader could not read stands in the list as a fault.
Entry = Mapping[str, Any] | Fault


class _Wrong(Exception):
    def __init__(self, code: str, message: str) -> None:
        self.code, self.message = code, message


def read_entries(entries: Sequence[Entry], auction: Auction) -> tuple[list[Bid], list[Fault]]:
    """The bids that could be read, and every fault that does not depend on the offer."""
    slot_count = len(auction.offered)
    if len(entries) > (most := slot_count * auction.bids_per_slot):
        message = _("This auction takes at most %(most)d bids: %(each)d in each slot.")
        raise Invalid.at(
            "bids", message % {"most": most, "each": auction.bids_per_slot}, code="too_many_bids"
        )
    bids: list[Bid] = []
    faults: list[Fault] = []
    prices_seen: set[tuple[int, int]] = set()
    for index, entry in enumerate(entries):
        if isinstance(entry, Fault):
            faults.append(entry)
            continue
        if not isinstance(entry, dict):
            message = _("Bid %d must be an object with slot, price and quantity.") % (index + 1)
            faults.append(Fault("bids", message, where={"index": index}))
            continue
        slot, price, quantity, wrongs = _read(entry, slot_count)
        if slot and price is not None and auction.distinct_prices:
            if (slot, price) in prices_seen:
                message = _("the price %s is used twice. Merge the bids or change one price.")
                wrongs["price"] = _Wrong("repeated_price", message % formats.price(price))
            prices_seen.add((slot, price))
        if slot and quantity:
            bids.append((slot, price or 0, quantity))  # its MW count even if its price is faulty
        if wrongs and len(faults) < MAX_FAULTS:
            faults += _faults(auction, entry, index, slot, wrongs)
    return bids, [*faults, *_crowded_slots(bids, auction)]


def offer_faults(bids: Sequence[Bid], auction: Auction) -> Iterator[Fault]:
    totals = [0] * len(auction.offered)
    for slot, _price, quantity in bids:
        totals[slot - 1] += quantity
    for slot, (total, offered) in enumerate(zip(totals, auction.offered, strict=True), 1):
        if total > offered:
            message = _("your bids add up to %(total)d MW, but only %(offered)d MW are offered.")
            message %= {"total": total, "offered": offered}
            yield Fault(
                "quantity", f"{_name(auction, slot)}: {message}", "over_offer", {"slot": slot}
            )


def refuse(faults: Sequence[Fault]) -> None:
    if faults:
        message = ngettext(
            "The set has %d fault and is refused whole. Your earlier bids stand.",
            "The set has %d faults and is refused whole. Your earlier bids stand.",
            len(faults),
        )
        raise Invalid(message % len(faults), code="invalid_bids", faults=faults)


def require_current(current: int, replaces: int | None) -> None:
    if replaces is not None and replaces != current:
        message = _("Your organisation's bids changed meanwhile: version %d stands.")
        raise Conflict(message % current, code="stale_version")


def _read(
    entry: Mapping[str, Any], slot_count: int
) -> tuple[int | None, int | None, int | None, dict[str, _Wrong]]:
    slot, price, quantity = entry.get("slot"), entry.get("price"), entry.get("quantity")
    wrongs: dict[str, _Wrong] = {}
    # Each first branch is the usual form, kept cheap for sets of a thousand bids.
    if type(slot) is not int or not 1 <= slot <= slot_count:
        slot = _attempt(wrongs, "slot", _slot, slot, slot_count)
    if type(price) is str and _USUAL_PRICE.fullmatch(price):
        price = int(price.replace(".", ""))
    else:
        price = _attempt(wrongs, "price", _cents, price)
    if type(quantity) is not int or not 1 <= quantity <= MAX_MW:
        quantity = _attempt(wrongs, "quantity", _megawatts, quantity)
    if len(entry) > len(FIELDS):
        for name in sorted(entry.keys() - FIELDS - {"row"})[:3]:
            message = _("a bid has a slot, a price and a quantity, and nothing else.")
            wrongs[name[:40]] = _Wrong("unknown_field", message)
    return slot, price, quantity, wrongs


def _attempt(wrongs: dict[str, _Wrong], field: str, read: Any, *arguments: object) -> int | None:
    try:
        return int(read(*arguments))
    except _Wrong as wrong:
        wrongs[field] = wrong
        return None


def _number(value: object, name: str) -> Decimal:
    if value is None or value == "":
        raise _Wrong("required", _("the %s is missing.") % name)
    is_text = isinstance(value, str) and _NUMBER.fullmatch(value)
    if is_text or type(value) is int or (isinstance(value, Decimal) and value.is_finite()):
        return Decimal(value)  # type: ignore[arg-type]
    raise _Wrong("not_a_number", _("the %s must be a number, with a point for decimals.") % name)


def _slot(value: object, slot_count: int) -> Decimal:
    number = _number(value, _("slot"))
    if not 1 <= number <= slot_count or number != round(number):
        raise _Wrong("unknown_slot", _("this auction's slots are 1 to %d.") % slot_count)
    return number


def _cents(value: object) -> Decimal:
    number = _number(value, _("price"))
    if number < 0:
        raise _Wrong("negative_price", _("the price must be zero or more."))
    if number > Decimal(MAX_PRICE_CENTS) / 100:
        raise _Wrong(
            "too_large", _("the price may be at most %s.") % formats.price(MAX_PRICE_CENTS)
        )
    if number != round(number, 2):
        raise _Wrong("too_many_decimals", _("the price may have at most two decimals."))
    return number * 100


def _megawatts(value: object) -> Decimal:
    number = _number(value, _("quantity"))
    if number > MAX_MW:
        raise _Wrong("too_large", _("the quantity may be at most %d MW.") % MAX_MW)
    if number > 0 and number != round(number):
        raise _Wrong("fraction", _("the quantity must be a whole number of MW."))
    if number < 1:
        raise _Wrong("too_small", _("the quantity must be at least 1 MW."))
    return number


def _name(auction: Auction, slot: int) -> str:
    return _("Slot %(slot)d (%(time)s)") % {"slot": slot, "time": auction.slots[slot - 1].label}


def _faults(
    auction: Auction,
    entry: Mapping[str, Any],
    index: int,
    slot: int | None,
    wrongs: dict[str, _Wrong],
) -> Iterator[Fault]:
    where = {"index": index}
    place = _name(auction, slot) if slot else _("Bid %d") % (index + 1)
    if slot:
        where["slot"] = slot
    elif type(given := entry.get("slot")) is int and abs(given) < 10**9:
        where["slot"] = given
        place = _("Slot %d") % given
    if type(row := entry.get("row")) is int:
        where["row"] = row
        place = _("Row %(row)d, %(place)s") % {"row": row, "place": place}
    for field, wrong in wrongs.items():
        yield Fault(field, f"{place}: {wrong.message}", wrong.code, where)


def _crowded_slots(bids: Sequence[Bid], auction: Auction) -> Iterator[Fault]:
    for slot, count in Counter(bid[0] for bid in bids).items():
        if count > auction.bids_per_slot:
            message = _("%(count)d bids, but at most %(most)d are allowed.")
            message %= {"count": count, "most": auction.bids_per_slot}
            yield Fault(
                "bids", f"{_name(auction, slot)}: {message}", "too_many_bids", {"slot": slot}
            )
