from django.utils.translation import gettext_lazy as _

from portal.access import Audience, Permission
from portal.notices.queries import unread_count
from portal.web import menu

menu.add(
    menu.START,
    _("Notices"),
    "notices",
    Audience.MEMBER,
    order=20,
    badge=lambda request: unread_count(request.actor),
)
menu.add(
    menu.PLATFORM, _("Notice receipts"), "notice-receipts", Permission.MANAGE_MEMBERS, order=37
)
