from django.utils.translation import gettext_lazy as _

from participants.registration import queries, views
from portal.access import Audience, Permission
from portal.web import menu, panels, work

menu.add(menu.START, _("Apply"), "apply", Audience.SIGNED_IN, order=5, when=views.may_apply)
menu.add(menu.PLATFORM, _("Registration"), "applications", Permission.MANAGE_MEMBERS, order=10)
panels.add(
    "home",
    "participants/registration/standing_panel.html",
    views.standing_panel,
    Audience.SIGNED_IN,
    order=0,
)
work.add(queries.waiting, Permission.MANAGE_MEMBERS)
panels.add(
    "organisation",
    "participants/registration/applications_panel.html",
    views.applications_panel,
    Permission.MANAGE_ORGANISATION,
    order=12,
)
