from datetime import timedelta

from django.utils.translation import gettext_lazy as _

from auctions.gas import matching
from portal import verification
from portal.access import Audience, Permission
from portal.jobs import clock
from portal.web import menu, work
from trading.congestion import queries
from trading.congestion.buy_backs import closing
from trading.congestion.surrenders import operations, resale
from trading.congestion.verification import differing_buy_backs, differing_surrenders
from trading.secondary.views.base import TABS

matching.add_source(resale.add_to_offer)
clock.register(closing.advance, every=timedelta(seconds=1))
clock.register(resale.settle_due, every=timedelta(seconds=2))
clock.register(operations.expire_due, every=timedelta(minutes=1))
verification.register("Surrenders", differing_surrenders)
verification.register("Buy-backs", differing_buy_backs)
work.add(queries.waiting, Permission.SELL)
TABS.append((30, "surrenders", _("Surrenders"), Audience.MEMBER))
TABS.append((40, "buy-backs", _("Buy-backs"), Audience.PUBLIC))
menu.add(
    menu.MARKET,
    _("Gas buy-backs"),
    "buy-backs",
    Audience.PUBLIC,
    order=76,
    when=lambda request: not request.actor and queries.buy_backs().exists(),
)
