from django.utils.translation import gettext_lazy as _

from portal.access import Permission
from portal.web import menu

menu.add(menu.PLATFORM, _("Exchange rates"), "rates", Permission.MANAGE_MARKETS, order=65)
