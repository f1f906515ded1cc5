from decimal import Decimal

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from participants.standing.models import PaymentIncident
from portal.db import TenantModel, amount_field, append_only, rate_field
from portal.money import ZERO
from settlement.dunning.interest import statutory_rate
from settlement.invoicing.models import Invoice


class ReferenceRate(models.Model):
    """As the platform's country publishes it. A later row for the same day corrects an earlier."""

    start_date = models.DateField()
    rate = rate_field()

    class Meta:
        triggers = [append_only()]

    @property
    def interest_rate(self) -> Decimal:
        return statutory_rate(self.rate)


class LatePayment(TenantModel):
    """An invoice that bears interest: the member's if it owes the money, else the platform's."""

    class Status(models.TextChoices):
        OVERDUE = "overdue", _("Unpaid")
        INCIDENT = "incident", _("Incident registered")
        NO_RATE = "no_rate", _("Paid; the rate is missing")
        PAID = "paid", _("Settled")

    invoice = models.OneToOneField(Invoice, models.PROTECT, related_name="+")
    due_date = models.DateField()  # of a refund: that of the disputed invoice (Art. 45.5)
    status = models.CharField(max_length=20, choices=Status, default=Status.OVERDUE)
    noticed_at = models.DateTimeField(null=True)
    grace_until = models.DateTimeField(null=True)
    incident = models.ForeignKey(PaymentIncident, models.PROTECT, null=True, related_name="+")
    interest = amount_field(default=ZERO)  # as booked; below zero if the platform pays it
    basis = models.CharField(max_length=50, blank=True)  # the payments and rates that it knew
    waiver = models.TextField(blank=True)  # why no interest is charged

    def __str__(self) -> str:
        return self.invoice.number

    def get_absolute_url(self) -> str:
        return reverse("late-payment", args=[self.pk])

    @property
    def currency(self) -> str:
        return self.invoice.currency

    @property
    def tone(self) -> str:
        return {"paid": "success", "incident": "error"}.get(self.status, "warning")
