from django.utils.translation import gettext_lazy as _

from portal.access import Audience, Permission
from portal.web import menu, panels, work
from portal.web.views import checklist_panel, work_panel

menu.add(menu.START, _("Home"), "home", Audience.PUBLIC, order=0)
menu.add(
    menu.START,
    _("Work queue"),
    "work",
    Audience.MEMBER,
    order=10,
    when=lambda request: work.has_queue(request.actor),
)
panels.add("home", "portal/web/work_panel.html", work_panel, Audience.MEMBER, order=20)
menu.add(menu.PLATFORM, _("First steps"), "first-steps", Permission.MANAGE_MARKETS, order=99)
panels.add(
    "home", "portal/web/checklist_panel.html", checklist_panel, Permission.MANAGE_MARKETS, order=15
)
