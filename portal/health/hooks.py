from datetime import timedelta

from django.utils.translation import gettext_lazy as _

from portal.access import Permission
from portal.health import operations, views
from portal.jobs import clock
from portal.web import menu, panels

clock.register(operations.forget_the_past, every=timedelta(hours=1))
menu.add(menu.PLATFORM, _("Operations"), "operations", Permission.MANAGE_AUCTIONS, order=95)
panels.add(
    "home", "portal/health/alarm_panel.html", views.alarm_panel, Permission.MANAGE_AUCTIONS, order=0
)
