from datetime import timedelta

from django.utils.translation import gettext_lazy as _

from portal import formats, verification
from portal.access import Audience, Permission
from portal.jobs import clock, outbox
from portal.web import menu, panels, search, work
from settlement.invoicing.credit_notes import after_cancellation
from settlement.invoicing.models import Invoice
from settlement.invoicing.operations import keep_schedule
from settlement.invoicing.queries import may_read, months_to_invoice
from settlement.invoicing.verification import differing_accounts, differing_invoices
from settlement.invoicing.views import unpaid_panel

menu.add(
    menu.MONEY,
    _("Invoices"),
    "invoices",
    Audience.MEMBER,
    order=30,
    when=lambda request: may_read(request.actor),
)
menu.add(menu.MONEY, _("Monthly run"), "invoice-run", Permission.SETTLE, order=40)
panels.add(
    "home",
    "settlement/invoicing/unpaid_panel.html",
    unpaid_panel,
    Permission.VIEW_ACCOUNTS,
    order=40,
)
clock.register(keep_schedule, every=timedelta(minutes=5))
outbox.subscribe("auction.cancelled", after_cancellation)
verification.register("Invoices", differing_invoices)
verification.register("Accounts and credit limits", differing_accounts)
work.add(months_to_invoice, Permission.SETTLE)
search.add(
    search.Source(
        "invoice",
        _("Invoices"),
        Audience.MEMBER,
        lambda actor: (
            Invoice.objects.order_by("-pk") if may_read(actor) else Invoice.objects.none()
        ),
        ("number",),
        lambda invoice, actor: search.Hit(
            invoice.number,
            f"{invoice.buyer['name']} · {formats.money(invoice.total, invoice.currency)}",
            invoice.get_absolute_url(),
        ),
    )
)
