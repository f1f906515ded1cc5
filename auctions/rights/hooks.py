from django.utils.translation import gettext_lazy as _

from auctions.lifecycle import transitions
from auctions.lifecycle.models import Status
from auctions.network.concern import has_electricity
from auctions.rights import documents, granting, queries
from auctions.rights.verification import differing_holdings
from auctions.rights.views.portfolio import allocation_links
from portal import verification
from portal.access import Permission
from portal.jobs import outbox
from portal.web import menu, panels, work

transitions.on_entering(Status.CLOSED, granting.grant, mechanism="explicit", order=60)
transitions.on_entering(Status.CANCELLED, granting.void, mechanism="explicit", order=60)
outbox.subscribe("auction.closed", documents.after_auction)
verification.register("Holdings and nominations", differing_holdings)
menu.add(
    menu.TRADING, _("Rights"), "rights", Permission.VIEW_RIGHTS, order=30, when=has_electricity
)
menu.add(
    menu.SELLING,
    _("Nominations"),
    "nominations",
    Permission.FOLLOW_SALES,
    order=40,
    when=has_electricity,
)
panels.add(
    "allocation-actions", "auctions/rights/links.html", allocation_links, Permission.VIEW_RIGHTS
)
work.add(queries.to_nominate, Permission.NOMINATE)
