from datetime import timedelta

from django.utils.translation import gettext_lazy as _

from auctions.calendar import operations
from auctions.network.concern import has_electricity
from portal.access import Audience, Permission
from portal.health import queries as health
from portal.jobs import clock
from portal.web import menu

health.watch_calendar("electricity", operations.coverage)
clock.register(operations.fill_calendar, every=timedelta(minutes=1))
menu.add(menu.MARKET, _("Calendar"), "calendar", Audience.PUBLIC, order=15)
menu.add(menu.SELLING, _("Products"), "products", Permission.SELL, order=15, when=has_electricity)
