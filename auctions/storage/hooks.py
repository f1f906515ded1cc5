from django.utils.translation import gettext_lazy as _

from auctions.contracts import concluding
from auctions.gas_bids import standing
from auctions.lifecycle.commodities import GAS, only
from auctions.storage import queries, views
from portal import verification
from portal.access import Audience
from portal.web import menu, panels

concluding.add_particulars(queries.particulars)
standing.add_ceiling(queries.entitlement)
verification.register("Storage strips", queries.overdrawn_strips)
menu.add(
    menu.MARKET, _("Storage and LNG"), "facilities", Audience.PUBLIC, order=23, when=views.is_listed
)
panels.add(
    "auction",
    "auctions/storage/panel.html",
    only(GAS, views.auction_panel),
    Audience.PUBLIC,
    order=7,
)
