from decimal import Decimal

from django.db import models
from django.db.models import F, Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from participants.ledger.models import Entry
from participants.organisations.models import Organisation
from portal.db import TenantModel, amount_field, append_only, rate_field


class InvoiceStatus(models.TextChoices):
    OPEN = "open", _("Open")
    OVERDUE = "overdue", _("Overdue")
    PAID = "paid", _("Paid")


class Invoice(TenantModel):
    """A snapshot: it reads the same whatever changes later."""

    number = models.CharField(max_length=30, unique=True)
    month = models.DateField()  # of delivery
    issue_date = models.DateField()
    due_date = models.DateField()
    currency = models.CharField(max_length=3)
    net = amount_field()
    tax_treatment = models.CharField(max_length=20, choices=Organisation.TaxTreatment)
    tax_rate = rate_field()
    tax = amount_field()
    total = amount_field()
    seller = models.JSONField()
    buyer = models.JSONField()

    # Annotated by `queries.invoices`.
    open_amount: Decimal
    status: str

    class Meta:
        constraints = [
            models.CheckConstraint(condition=Q(total=F("net") + F("tax")), name="invoice_adds_up")
        ]
        triggers = [append_only()]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("invoice", args=[self.number])

    def get_status_display(self) -> str:
        return str(InvoiceStatus(self.status).label)

    @property
    def document_key(self) -> str:
        return f"invoice:{self.number}"


class InvoiceLine(TenantModel):
    """Bills one ledger entry. No entry can be billed twice."""

    invoice = models.ForeignKey(Invoice, models.PROTECT, related_name="lines")
    entry = models.OneToOneField(Entry, models.PROTECT, related_name="invoice_line")

    class Meta:
        triggers = [append_only()]

    def __str__(self) -> str:
        return str(self.entry)
