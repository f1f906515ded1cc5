from datetime import timedelta

from django.utils.translation import gettext_lazy as _

from participants.access import events, factors, sessions
from participants.access.views import own, users
from portal.access import Audience, Permission
from portal.jobs import clock
from portal.keys.operations import on_rekey
from portal.web import menu, panels

menu.add(menu.PLATFORM, _("People"), "people", Permission.MANAGE_MEMBERS, order=25)
menu.add(menu.ORGANISATION, _("Users"), "users", Permission.MANAGE_ORGANISATION, order=20)
menu.add(menu.ORGANISATION, _("API tokens"), "tokens", Audience.SIGNED_IN, order=60)
menu.add(menu.ORGANISATION, _("My sign-in"), "account_email", Audience.SIGNED_IN, order=90)
panels.add("topbar", "participants/access/switcher.html", own.switcher, Audience.MEMBER)
panels.add(
    "organisation",
    "participants/access/users_panel.html",
    users.member_panel,
    Permission.MANAGE_MEMBERS,
    order=80,
)
clock.register(sessions.forget_expired_logins, every=timedelta(hours=1))
events.connect()
on_rekey("Second factors", factors.rekey_factors)
