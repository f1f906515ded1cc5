from django.utils.translation import gettext_lazy as _

from portal import verification
from portal.access import Audience
from portal.web import menu
from trading.fcfs import queries
from trading.fcfs.views.listings import is_listed

verification.register("First come, first served", queries.differing_bookings)
menu.add(
    menu.MARKET,
    _("First come, first served"),
    "fcfs-listings",
    Audience.PUBLIC,
    order=22,
    when=is_listed,
)
