from django.utils.translation import gettext_lazy as _

from portal import verification
from portal.access import Permission
from portal.web import menu, panels, work
from portal.web.request import PageRequest
from trading.balancing import access
from trading.balancing.areas.views import organisation_panel
from trading.balancing.entities import queries
from trading.balancing.offers.queries import altered_offers


def _provides(request: PageRequest) -> bool:
    return queries.concerns(request.actor.organisation)


def _oversees(request: PageRequest) -> bool:
    return access.overseen(request.actor).exists()


for _section, _permission, _when in (
    (menu.TRADING, Permission.VIEW_BIDS, _provides),
    (menu.SELLING, Permission.FOLLOW_SALES, _oversees),
    (menu.PLATFORM, Permission.MANAGE_MARKETS, _oversees),
):
    menu.add(_section, _("Balancing"), "balancing", _permission, order=80, when=_when)
panels.add(
    "organisation", "trading/balancing/panel.html", organisation_panel, Permission.SELL, order=90
)
work.add(queries.waiting, Permission.SELL)
verification.register("Balancing offers", altered_offers)
