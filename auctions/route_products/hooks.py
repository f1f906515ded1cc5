from auctions.gas.models import Arrangement
from auctions.gas_bids import arrangements
from auctions.lifecycle.commodities import GAS, only
from auctions.route_products import queries, sales, views
from portal.access import Audience, Permission
from portal.web import panels, work

arrangements.register(Arrangement.ROUTE, sales.Route())
work.add(queries.missing_offers, Permission.SELL)
panels.add(
    "auction",
    "auctions/route_products/panel.html",
    only(GAS, views.route_panel),
    Audience.PUBLIC,
    order=2,
)
