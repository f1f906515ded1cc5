from django.utils.translation import gettext_lazy as _

from portal import verification
from portal.access import Permission
from portal.web import menu, panels, work
from settlement.invoicing.queries import months_to_invoice
from settlement.invoicing.verification import differing_invoices
from settlement.invoicing.views import unpaid_panel

menu.add(menu.MONEY, _("Invoices"), "invoices", Permission.VIEW_ACCOUNTS, order=30)
menu.add(menu.MONEY, _("Monthly run"), "invoice-run", Permission.SETTLE, order=40)
panels.add(
    "home",
    "settlement/invoicing/unpaid_panel.html",
    unpaid_panel,
    Permission.VIEW_ACCOUNTS,
    order=40,
)
verification.register("Invoices", differing_invoices)
work.add(months_to_invoice, Permission.SETTLE)
