from django.utils.translation import gettext_lazy as _

from auctions.analysis.views import auction_links
from auctions.lifecycle.commodities import ELECTRICITY, only
from auctions.network.concern import has_electricity
from portal.access import Audience
from portal.web import menu, panels

menu.add(menu.MARKET, _("Price history"), "prices", Audience.PUBLIC, order=25, when=has_electricity)
panels.add(
    "auction-actions",
    "auctions/analysis/links.html",
    only(ELECTRICITY, auction_links),
    Audience.PUBLIC,
)
