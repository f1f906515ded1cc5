"""What a gas auction's mechanism lets a bidder say."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import product
from typing import cast

from django.utils.translation import gettext as _

from auctions.gas.models import GasAuction, Mechanism, Offer, Runtime
from auctions.gas_bids.lines import Groups, label, tidy
from auctions.lifecycle.models import Auction
from auctions.mechanisms import sealed
from auctions.mechanisms.ascending_clock import AscendingClock
from auctions.mechanisms.combined_clock import CombinedClock
from auctions.validation.queries import balancing_groups
from participants.organisations.models import Organisation

Clock = AscendingClock | CombinedClock

PRICED = (Mechanism.UNIFORM_PRICE, Mechanism.PAY_AS_BID)


def one_round(mechanism: str) -> sealed.Mechanism:
    return cast(sealed.Mechanism, mechanism)


def takes_roll_over(mechanism: str, runtime: str) -> bool:
    return mechanism in PRICED and runtime == Runtime.DAILY


def load_offers(auctions: Iterable[Auction]) -> None:
    """Fill `auction.gas.offers` for all of them with one query."""
    terms: list[GasAuction] = [auction.gas for auction in auctions]
    offers = defaultdict(list)
    found = Offer.objects.filter(auction__in=[gas.pk for gas in terms])
    for offer in found.select_related("operator").order_by("pk"):
        offers[offer.auction_id].append(offer)
    for gas in terms:
        gas.offers = offers[gas.pk]


class GroupChoice:
    """The balancing groups that a company can name at some operators (Art. 13.iii.f).

    An operator applies balancing groups to a company once it has recorded one for it.
    """

    def __init__(self, organisation: Organisation, operator_ids: Iterable[int]) -> None:
        sellers = list(operator_ids)
        distinct = list(dict.fromkeys(sellers))  # on a route an operator may sell at two points
        codes = [
            [group.code for group in balancing_groups(organisation, operator_id)] or [""]
            for operator_id in distinct
        ]
        self.options: list[Groups] = [
            tuple(chosen[distinct.index(pk)] for pk in sellers) for chosen in product(*codes)
        ]
        self.names = [label(groups) for groups in self.options]

    def find(self, name: str) -> Groups:
        """The only one need not be named. Raises `ValueError`."""
        if not name.strip() and len(self.options) == 1:
            return self.options[0]
        for groups in self.options:
            if tidy(label(groups)) == tidy(name):
                return groups
        if not any(self.names):
            raise ValueError(_("No operator here has recorded a balancing group for you."))
        message = _("Name one of your balancing groups: %s (Art. 13.iii.f, 14.iii.g).")
        raise ValueError(message % ", ".join(self.names[:20]))
