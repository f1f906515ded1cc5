"""The demo's invoices for last month, one with a levy and a credit note."""

from decimal import Decimal

from django.utils import timezone

from participants.collateral import tax
from portal import periods
from portal.demo.dataset import Demo
from portal.money import rounded
from settlement.invoicing import queries
from settlement.invoicing.operations import issue_credit_note, run_month
from settlement.payments.operations import record_payment


def today(demo: Demo) -> None:
    """The rivals have paid. The first bidder's invoice is left for the admin to settle."""
    day = timezone.localdate(demo.now)
    month = periods.previous_month(day)
    rivals = [rival.organisation for rival in demo.rivals]
    tax.set_rate(
        actor=demo.admin,
        kind=tax.Kind.LEVY,
        name="Market supervision fee",
        member=rivals[0],
        start_date=month,
        rate=Decimal("0.002"),
    )
    run_month(actor=demo.admin, month=month)
    theirs = queries.invoices().filter(organisation__in=rivals, creditor=None, total__gt=0)
    if first := theirs.last():
        reason = "A tenth of the month's charges is waived, as agreed with the operator."
        issue_credit_note(
            actor=demo.admin, invoice=first, net=rounded(first.net / 10), reason=reason
        )
    for invoice in theirs:
        if invoice.open_amount > 0:
            record_payment(
                actor=demo.admin,
                invoice=invoice,
                amount=invoice.open_amount,
                value_date=day,
                reference=f"DEMO-{invoice.number}",
            )
