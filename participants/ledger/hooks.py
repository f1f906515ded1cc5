from django.utils.translation import gettext_lazy as _

from participants.ledger.verification import altered_entries, differing_totals
from portal import verification
from portal.access import Permission
from portal.web import menu

verification.register("Ledger totals", differing_totals)
menu.add(menu.MONEY, _("Ledger"), "ledger", Permission.VIEW_ACCOUNTS, order=60)
verification.register("Ledger entries", altered_entries)
