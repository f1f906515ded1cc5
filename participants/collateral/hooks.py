from django.utils.translation import gettext_lazy as _

from participants.collateral.models import TaxRate
from participants.collateral.queries import waiting_modifications
from participants.collateral.tax_views import missing_vat_rate
from participants.collateral.views import credit_panel
from portal.access import Permission
from portal.web import checklist, menu, panels, work

PANEL = "participants/collateral/credit_panel.html"

menu.add(menu.MONEY, _("Credit"), "credit", Permission.VIEW_CREDIT, order=10)
menu.add(menu.MONEY, _("Collateral"), "collateral", Permission.VIEW_ACCOUNTS, order=10)
menu.add(menu.PLATFORM, _("Tax rates"), "vat-rates", Permission.SETTLE, order=80)
panels.add("home", PANEL, credit_panel, Permission.VIEW_CREDIT, order=10)
panels.add("organisation", PANEL, credit_panel, Permission.MANAGE_COLLATERAL)
work.add(missing_vat_rate, Permission.SETTLE)
work.add(waiting_modifications, Permission.VIEW_ACCOUNTS)
checklist.add(
    checklist.Step(
        30,
        _("Enter your VAT rate"),
        _("Credit limits and invoices count it."),
        "vat-rates",
        lambda: TaxRate.objects.filter(kind=TaxRate.Kind.VAT).exists(),
    )
)
