from django.utils.translation import gettext_lazy as _

from portal.access import Audience, Permission
from portal.web import menu

menu.add(menu.PLATFORM, _("Members"), "members", Permission.MANAGE_MEMBERS, order=20)
menu.add(menu.ORGANISATION, _("Company details"), "organisation", Audience.MEMBER, order=10)
menu.add(menu.REFERENCE, _("Participants"), "directory", Audience.PUBLIC, order=80)
