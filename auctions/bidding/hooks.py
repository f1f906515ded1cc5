from datetime import timedelta

from django.conf import settings
from django.utils.module_loading import import_string
from django.utils.translation import gettext_lazy as _

from auctions.bidding import opening, queries
from auctions.bidding.views import bids_panel
from auctions.lifecycle import transitions
from auctions.lifecycle.commodities import ELECTRICITY, only
from auctions.lifecycle.models import Status
from auctions.network.concern import has_electricity
from portal import verification
from portal.access import Permission
from portal.health import metrics
from portal.jobs import clock, outbox
from portal.web import menu, panels

transitions.on_entering(Status.ACTIVE, opening.check_pre_bids, mechanism="explicit")
outbox.subscribe("auction.offer_revised", opening.warn_of_lower_offer)
menu.add(
    menu.TRADING, _("My bids"), "my-bids", Permission.VIEW_BIDS, order=10, when=has_electricity
)
panels.add(
    "auction",
    "auctions/bidding/panel.html",
    only(ELECTRICITY, bids_panel),
    Permission.VIEW_BIDS,
    order=10,
)
metrics.time_as_bids("api-bids")
verification.register("Bid sets", queries.corrupt_sets)
if settings.TIELINE_DEMO:
    clock.register(import_string("auctions.demo.keep_practice_running"), every=timedelta(seconds=2))
