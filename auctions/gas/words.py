"""A gas auction's parameters as pages, mails and the confirmation state them."""

from datetime import timedelta
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from auctions.gas.models import GasAuction, Mechanism
from auctions.lifecycle.models import Auction
from portal import formats


def _amount(value: Decimal | int, unit: str) -> str:
    return f"{formats.number(value)}\N{NO-BREAK SPACE}{unit}"


def parameters(gas: GasAuction) -> list[tuple[str, str]]:
    """What is known once an offer above zero is published."""
    if not gas.offered:
        return []
    per_unit = _("%(currency)s per %(unit)s") % {"currency": gas.currency, "unit": gas.unit}
    is_combined = gas.auction.mechanism == Mechanism.COMBINED_CLOCK
    floor = _("% of the reserve price") if gas.premium_kind == "percent" else per_unit
    figures: list[tuple[str, Decimal | int | None, str]] = [
        (_("Offered capacity"), gas.offered, gas.unit),
        (_("Reserve price"), gas.reserve_price, per_unit),
        (_("Price step") if is_combined else _("Large step"), gas.large_step, gas.premium_unit),
        (_("Small step"), gas.small_step, gas.premium_unit),
        (_("Minimum price"), gas.minimum_price, floor),
        (_("Bid limit"), gas.bid_limit, gas.unit),
    ]
    return [(name, _amount(value, unit)) for name, value, unit in figures if value is not None]


def _length(length: timedelta) -> str:
    seconds = int(length.total_seconds())
    if seconds % 60:
        return _amount(seconds, "s")
    return _amount(seconds // 60, "min") if seconds % 3600 else _amount(seconds // 3600, "h")


def specification(auction: Auction) -> dict[str, Any]:
    gas = auction.gas
    capacity_type = _("Bundled") if gas.is_bundled else _("Unbundled")
    product = [
        (_("Product"), gas.product_label),
        (_("Period"), formats.period(auction.period_start, auction.period_end, auction.zone)),
        (_("Capacity type"), _("Route") if gas.is_route else capacity_type),
        (_("Mechanism"), gas.mechanism_label),
        *parameters(gas),
    ]
    if gas.is_bundled and gas.premium_kind == gas.PremiumKind.ABSOLUTE:
        product.append((_("Premium split"), str(gas.get_split_display())))
    if gas.rates_date:
        rates = ", ".join(_amount(rate, name) for name, rate in gas.exchange_rates.items())
        product.append((_("One euro (ECB)"), f"{rates} ({formats.day(gas.rates_date)})"))
    instants = [
        (_("Published"), gas.first_deadline),
        (_("Parameters final"), gas.second_deadline),
        (_("Opens"), gas.starts_at),
        (_("Void if still open"), gas.void_at)
        if gas.is_clock
        else (_("Closes"), auction.closes_at),
    ]
    times = [(name, formats.when(instant, auction.zone)) for name, instant in instants]
    if gas.is_clock:
        rounds = _("%(first)s, then %(later)s, with pit stops of %(stop)s") % {
            "first": _length(gas.first_round),
            "later": _length(gas.later_rounds),
            "stop": _length(gas.pit_stop),
        }
        hours = "" if gas.around_the_clock else _("; weekdays, 09:00–18:00")
        times.append((_("Rounds"), rounds + hours))
    sides = [(offer, auction.has_offer) for offer in gas.offers]  # and whether its figures show
    return {"auction": auction, "gas": gas, "product": product, "times": times, "sides": sides}
