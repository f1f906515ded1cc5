from django.utils.translation import gettext_lazy as _

from participants.ledger.verification import altered_entries
from portal import verification
from portal.access import Permission
from portal.web import menu

menu.add(menu.MONEY, _("Ledger"), "ledger", Permission.VIEW_ACCOUNTS, order=60)
verification.register("Ledger entries", altered_entries)
