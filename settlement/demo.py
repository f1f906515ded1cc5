"""The demo's invoices for last month."""

from django.utils import timezone

from portal import periods
from portal.demo.dataset import Demo
from settlement.invoicing.operations import run_month
from settlement.payments.operations import record_payment


def today(demo: Demo) -> None:
    """The rivals have paid. The first bidder's invoice is left for the admin to settle."""
    day = timezone.localdate(demo.now)
    rivals = {rival.organisation for rival in demo.rivals}
    for invoice in run_month(actor=demo.admin, month=periods.previous_month(day)):
        if invoice.organisation in rivals:
            record_payment(
                actor=demo.admin,
                invoice=invoice,
                amount=invoice.total,
                value_date=day,
                reference=f"DEMO-{invoice.number}",
            )
