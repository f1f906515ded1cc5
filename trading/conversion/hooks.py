from datetime import timedelta

from django.utils.translation import gettext_lazy as _

from auctions.lifecycle.commodities import GAS, only
from portal import verification
from portal.access import Permission
from portal.jobs import clock
from portal.web import menu, panels, work
from trading.conversion import operations, queries, views
from trading.secondary.views.lists import is_gas_user

clock.register(operations.advance, every=timedelta(seconds=2))
verification.register("Conversions and upgrades", queries.differing_requests)
work.add(queries.waiting, Permission.SELL)
for _section, _permission, _when in (
    (menu.TRADING, Permission.VIEW_BIDS, is_gas_user),
    (menu.SELLING, Permission.FOLLOW_SALES, views.decides),
):
    menu.add(_section, _("Conversions"), "change-requests", _permission, order=77, when=_when)
panels.add(
    "auction",
    "trading/conversion/panel.html",
    only(GAS, views.auction_panel),
    Permission.VIEW_BIDS,
    order=25,
)
