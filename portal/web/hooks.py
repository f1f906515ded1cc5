from django.utils.translation import gettext_lazy as _

from portal.access import Audience
from portal.web import menu, panels, work
from portal.web.views import work_panel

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
