"""JAO's names for an auction's slots, extended to slots shorter than an hour."""

from typing import NamedTuple

from auctions.lifecycle.models import Auction
from portal.periods import Slot

_WIDTH = 10
_PARTS = {15: "Q", 30: "H"}


class Product(NamedTuple):
    identification: str
    hour: str


def products(auction: Auction) -> list[Product]:
    if auction.is_base:
        return [Product("BASE".ljust(_WIDTH, "-"), "00:00-24:00")]
    return [_product(auction, slot) for slot in auction.slots]


def _product(auction: Auction, slot: Slot) -> Product:
    local, minutes = slot.start.astimezone(auction.zone), auction.slot_minutes
    # Hours are numbered by the clock, so the short day has no B03 and the long day has two.
    name = f"B{local.hour + 1:02}{'DST' * local.fold}"
    if minutes in _PARTS:
        name += f"{_PARTS[minutes]}{local.minute // minutes + 1}"
    if days := (local.date() - auction.period_start.astimezone(auction.zone).date()).days:
        name += f"+{days}"
    end_hour, end_minute = divmod(local.hour * 60 + local.minute + minutes, 60)
    hour = f"{local:%H:%M}-{end_hour:02}:{end_minute:02}{'*' * local.fold}"
    return Product(name.ljust(_WIDTH, "-"), hour)
