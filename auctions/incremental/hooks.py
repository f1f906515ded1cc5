from django.utils.translation import gettext_lazy as _

from auctions.gas import course
from auctions.gas.models import Arrangement
from auctions.gas_bids import arrangements, closing
from auctions.incremental import clearing, news, queries, views
from auctions.incremental.verification import differing_levels
from auctions.lifecycle.commodities import GAS, only
from auctions.lifecycle.models import Status
from auctions.network.concern import has_gas
from portal import verification
from portal.access import Audience, Permission
from portal.web import menu, panels, work

arrangements.register(Arrangement.INCREMENTAL, clearing.Incremental())
course.on_entering(Status.APPROVAL, clearing.keep_winning_locks)
course.on_entering(Status.REJECTED, closing.release_locks)
for _status in (Status.APPROVAL, Status.CANCELLED):
    course.on_entering(_status, news.queue_announcements, order=90)
verification.register("Offer levels", differing_levels)
work.add(queries.undecided, Permission.SELL)
menu.add(
    menu.MARKET, _("Special gas auctions"), "projects", Audience.PUBLIC, order=22, when=has_gas
)
panels.add(
    "auction",
    "auctions/incremental/panel.html",
    only(GAS, views.level_panel),
    Audience.PUBLIC,
    order=2,
)
