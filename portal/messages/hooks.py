from django.utils.translation import gettext_lazy as _

from portal.access import Audience
from portal.messages.outage_views import maintenance_panel
from portal.messages.views import recent_panel
from portal.web import menu, panels

menu.add(menu.MARKET, _("Market messages"), "market-messages", Audience.PUBLIC, order=50)
panels.add("home", "portal/messages/recent_panel.html", recent_panel, Audience.PUBLIC, order=35)
panels.add("sign-in", "portal/messages/maintenance_panel.html", maintenance_panel, Audience.PUBLIC)
