from django.utils.translation import gettext_lazy as _

from portal.access import Audience
from portal.web import menu

menu.add(menu.MARKET, _("Gas points"), "points", Audience.PUBLIC, order=30)
