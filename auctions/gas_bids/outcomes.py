"""A result in words and money."""

from collections import Counter
from decimal import Decimal
from typing import NamedTuple

from django.utils.translation import gettext as _

from auctions.gas.models import Arrangement, GasAuction, Mechanism
from auctions.gas_bids.models import GasAllocation, Outcome
from portal import formats
from portal.money import ZERO


class Fee(NamedTuple):
    operator: str
    amount: Decimal
    currency: str


def fees(allocation: GasAllocation) -> list[Fee]:
    """What is owed to each operator without tax, rounded for each price as in the contracts."""
    gas = allocation.auction.gas
    won: Counter[Decimal] = Counter()
    for outcome in allocation.outcomes:
        if outcome.paid is not None:
            won[outcome.paid] += outcome.allocated
    prices = {premium: gas.pricing.prices(premium) for premium in won}
    return [
        Fee(
            offer.seller_label,
            sum((prices[paid][side].fees(units).clearing for paid, units in won.items()), ZERO),
            offer.currency,
        )
        for side, offer in enumerate(gas.offers)
    ]


def explain(outcome: Outcome, gas: GasAuction) -> str:
    values = {"round": outcome.round, "minimum": formats.number(outcome.minimum)}
    return _reason(outcome.reason, gas) % values


def _reason(reason: str, gas: GasAuction) -> str:
    is_clock, is_pro_rata = gas.is_clock, gas.auction.mechanism == Mechanism.PRO_RATA
    match reason:
        case "full" if is_clock:
            return _("Your bid in round %(round)d is allocated in full, at that round's price.")
        case "full":
            return _("Allocated in full.")
        case "condition":
            return _("It won, but lapsed because your bidding conditions were not met.")
        case "partial" | "outbid" if gas.arrangement == Arrangement.COMPETING and not is_clock:
            return _("Dearer bids here or in a competing auction went first (Art. 18.v.b).")
        case "undersell_stands":
            return _(
                "Demand stayed above the offer in every small step, so your bid in round "
                "%(round)d, the undersell, stands at its price (Art. 13.xvii)."
            )
        case "partial":
            return _("Allocated what dearer bids left (Art. 14.vii).")
        case "shared" if is_clock:
            return _("Round %(round)d was oversold: you get a share, at its price (Art. 29).")
        case "shared" if is_pro_rata:
            return _("Demand exceeded the offer: a pro rata share, rounded down (Art. 20.viii).")
        case "shared":
            return _("Bids at this price shared what was left, pro rata (Art. 14.viii).")
        case "rounded_to_zero":
            return _("The pro rata share was less than one unit.")
        case "below_minimum":
            return _("Void: less than its minimum of %(minimum)s was left for it (Art. 14.ix).")
        case "outbid" if is_clock:
            return _("Your last bid was in round %(round)d, and the price rose beyond it.")
        case "outbid":
            return _("Dearer bids took the capacity (Art. 14.x).")
    return _("The auction ran into the next one, and closed without a result (Art. 9.2.6.b).")
