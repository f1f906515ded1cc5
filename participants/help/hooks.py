from django.utils.translation import gettext_lazy as _

from portal.access import Audience
from portal.web import menu

menu.add(menu.START, _("Help"), "help", Audience.PUBLIC, order=80)
