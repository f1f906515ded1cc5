from django.utils.translation import gettext_lazy as _

from portal.access import Audience
from portal.web import menu

menu.add(menu.ORGANISATION, _("SOAP"), "soap", Audience.MEMBER, order=65)
