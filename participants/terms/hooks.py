from django.utils.translation import gettext_lazy as _

from participants.terms.views import waiting_panel
from portal.access import Audience
from portal.web import menu, panels

menu.add(menu.REFERENCE, _("Rules and terms"), "editions", Audience.PUBLIC, order=70)
panels.add(
    "home", "participants/terms/waiting_panel.html", waiting_panel, Audience.MEMBER, order=33
)
