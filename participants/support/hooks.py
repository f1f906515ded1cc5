from django.utils.translation import gettext_lazy as _

from participants.support import queries
from portal.access import Audience, Permission
from portal.web import menu, work

menu.add(menu.ORGANISATION, _("Support"), "tickets", Audience.MEMBER, order=90)
work.add(queries.waiting, Permission.MANAGE_MEMBERS)
work.add(queries.waiting, Permission.FOLLOW_SALES)
