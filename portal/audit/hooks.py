from django.utils.translation import gettext_lazy as _

from portal.access import Permission
from portal.web import menu

menu.add(menu.ORGANISATION, _("Audit log"), "audit", Permission.VIEW_AUDIT, order=80)
