"""What an order must say (Rule 18, section 3), within its market's limits."""

from decimal import Decimal
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from portal import formats
from portal.errors import Fault, refuse_faults
from portal.money import rounded
from trading.mechanisms import matching
from trading.orderbook.models import Venue


class Terms(NamedTuple):
    side: matching.Side
    cents: int
    quantity: int
    type: matching.OrderType


def read(venue: Venue, *, side: Any, price: Decimal, quantity: Decimal | int, type: Any) -> Terms:
    faults = []
    if side not in matching.SIDES:
        faults.append(Fault("side", _("The side must be buy or sell.")))
    if not (price.is_finite() and venue.min_price <= price <= venue.max_price):
        message = _("The price must be from %(lowest)s to %(highest)s EUR/MWh.")
        ends = {"lowest": formats.money(venue.min_price), "highest": formats.money(venue.max_price)}
        faults.append(Fault("price", message % ends, "out_of_range"))
    elif price != rounded(price):
        faults.append(Fault("price", _("A price has at most two decimals."), "too_precise"))
    amount = Decimal(quantity)
    if not (amount.is_finite() and 1 <= amount <= venue.max_quantity and amount == int(amount)):
        message = _("The quantity must be a whole number from 1 to %s MW.")
        faults.append(
            Fault("quantity", message % formats.number(venue.max_quantity), "out_of_range")
        )
    if type not in matching.ORDER_TYPES:
        faults.append(Fault("type", _("The type must be gtc, ioc or fok.")))
    refuse_faults(faults)
    return Terms(side, int(price * 100), int(quantity), type)
