from django.utils.translation import gettext_lazy as _

from auctions.lifecycle import transitions
from auctions.lifecycle.commodities import ELECTRICITY, only
from auctions.lifecycle.models import Status
from auctions.network.concern import has_electricity
from auctions.results import closing, views
from auctions.results.verification import differing_results
from portal import verification
from portal.access import Audience, Permission
from portal.web import menu, panels

transitions.on_entering(Status.CLOSED, closing.close, mechanism="explicit")
transitions.on_entering(Status.CANCELLED, closing.void, mechanism="explicit")
verification.register("Auction results", differing_results)
menu.add(menu.MARKET, _("Results"), "results", Audience.PUBLIC, order=20, when=has_electricity)
menu.add(
    menu.TRADING,
    _("My results"),
    "my-results",
    Permission.VIEW_BIDS,
    order=20,
    when=has_electricity,
)
for _place, _template, _context, _access, _order in (
    ("auction", "allocation", only(ELECTRICITY, views.allocation_panel), Permission.VIEW_BIDS, 20),
    ("auction", "results", only(ELECTRICITY, views.results_panel), Audience.PUBLIC, 30),
    ("home", "own_results", views.own_results_panel, Permission.VIEW_BIDS, 50),
    ("home", "latest", views.latest_results_panel, Audience.PUBLIC, 60),
):
    panels.add(_place, f"auctions/results/{_template}_panel.html", _context, _access, order=_order)
