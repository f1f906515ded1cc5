from django.utils.translation import gettext_lazy as _

from interchange.exchange.views import is_member
from portal.access import Permission
from portal.web import menu

menu.add(
    menu.ORGANISATION, _("REMIT data"), "remit", Permission.VIEW_DOCUMENTS, order=66, when=is_member
)
menu.add(
    menu.ORGANISATION, _("REMIT data service"), "remit-members", Permission.MANAGE_MEMBERS, order=66
)
