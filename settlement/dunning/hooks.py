from datetime import timedelta

from django.utils.translation import gettext_lazy as _

from participants.standing.payment_incidents import add_incident_check
from portal import verification
from portal.access import Permission
from portal.jobs import clock, outbox
from portal.web import checklist, panels, work
from settlement.dunning import operations, queries, views
from settlement.dunning.models import ReferenceRate
from settlement.dunning.verification import differing_interest

panels.add(
    "invoice", "settlement/dunning/panel.html", views.late_panel, Permission.VIEW_ACCOUNTS, order=55
)
work.add(queries.late_work, Permission.VIEW_ACCOUNTS)
add_incident_check(operations.require_grace_ended)
clock.register(operations.watch_payments, every=timedelta(minutes=5))
outbox.subscribe("payment.booked", operations.review)
verification.register("Late-payment interest", differing_interest)
checklist.add(
    checklist.Step(
        35,
        _("Enter the reference interest rate"),
        _("Interest on late payments builds on it."),
        "interest-rates",
        lambda: ReferenceRate.objects.exists(),
    )
)
