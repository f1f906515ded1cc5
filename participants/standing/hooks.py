from datetime import timedelta

from django.utils.translation import gettext_lazy as _

from participants.organisations import eligibility
from participants.standing import (
    deadlines,
    enforcement,
    flags,
    incidents,
    receipts,
    security,
    views,
)
from portal.access import Audience, Permission
from portal.jobs import clock
from portal.notices.receipts import on_acknowledgement
from portal.web import menu, panels, work

PANEL = "participants/standing/panel.html"

menu.add(menu.PLATFORM, _("Standing"), "standing", Permission.MANAGE_MEMBERS, order=35)
menu.add(menu.ORGANISATION, _("Standing"), "standing", Permission.VIEW_CREDIT, order=35)
panels.add("organisation", PANEL, views.standing_panel, Permission.VIEW_ACCOUNTS, order=45)
panels.add("credit", PANEL, views.standing_panel, Permission.MANAGE_MEMBERS, order=60)
panels.add(
    "home", "participants/standing/warning.html", views.warning_panel, Audience.MEMBER, order=1
)
work.add(deadlines.of_collateral, Permission.VIEW_ACCOUNTS)
work.add(deadlines.of_standing, Permission.VIEW_ACCOUNTS)
on_acknowledgement(receipts.acknowledge_measure)
eligibility.add_use_condition(security.require_secured_use)
# On every tick, so that a suspension is in force before a gate of the same instant closes.
clock.register(enforcement.enforce_due_measures)
clock.register(enforcement.release_leavers, every=timedelta(minutes=1))
clock.register(incidents.watch_collateral, every=timedelta(minutes=5))
clock.register(flags.raise_flags, every=timedelta(hours=1))
