from django.utils.translation import gettext_lazy as _

from portal.access import Permission
from portal.web import menu

menu.add(menu.MONEY, _("Ledger"), "ledger", Permission.VIEW_ACCOUNTS, order=60)
