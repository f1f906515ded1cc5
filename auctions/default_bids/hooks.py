from functools import partial

from django.utils.translation import gettext_lazy as _

from auctions.bidding.queries import corrupt_sets
from auctions.default_bids import placing, views
from auctions.default_bids.models import DefaultBidSet
from auctions.default_bids.shadow import views as shadow
from auctions.lifecycle import transitions
from auctions.lifecycle.commodities import ELECTRICITY, only
from auctions.lifecycle.electricity import MECHANISM
from auctions.lifecycle.models import Status
from auctions.network.concern import has_electricity
from portal import verification
from portal.access import Permission
from portal.web import menu, panels, work

transitions.on_entering(Status.ACTIVE, placing.place, mechanism=MECHANISM, order=40)
transitions.on_entering(Status.APPROVAL, placing.place, mechanism=MECHANISM, order=40)
verification.register("Default bids", partial(corrupt_sets, DefaultBidSet))
menu.add(
    menu.TRADING,
    _("Default bids"),
    "default-bids-list",
    Permission.VIEW_BIDS,
    order=15,
    when=has_electricity,
)
menu.add(
    menu.SELLING,
    _("Shadow auction"),
    "shadow-new",
    Permission.SELL,
    order=17,
    when=lambda request: shadow.shadow_borders(request.actor).exists(),
)
panels.add(
    "auction",
    "auctions/default_bids/waiting_panel.html",
    only(ELECTRICITY, views.waiting_panel),
    Permission.VIEW_BIDS,
    order=5,
)
panels.add(
    "auction-actions",
    "auctions/default_bids/shadow_actions.html",
    only(ELECTRICITY, shadow.actions_panel),
    Permission.SELL,
    order=40,
)
work.add(shadow.to_confirm, Permission.SELL)
