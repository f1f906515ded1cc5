from decimal import Decimal

import pgtrigger
from django.conf import settings
from django.db import models
from django.db.models import F, Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from participants.collateral.tax import Added, Taxes
from participants.ledger.models import Account, Entry
from participants.organisations.models import Organisation
from portal.db import PartiesModel, TenantModel, amount_field, append_only, rate_field
from portal.money import ZERO


class InvoiceStatus(models.TextChoices):
    OPEN = "open", _("Open")
    OVERDUE = "overdue", _("Overdue")
    PAID = "paid", _("Paid")


class InvoiceKind(models.TextChoices):
    INVOICE = "invoice", _("Invoice")
    CREDIT_NOTE = "credit_note", _("Credit note")


class Run(models.Model):
    """One pass over a month of delivery, member by member in id order."""

    month = models.DateField()
    started_by = models.ForeignKey(  # empty: the clock
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+"
    )
    scheduled_in = models.DateField(null=True)  # the month in which the clock started it
    started_at = models.DateTimeField()
    advanced_at = models.DateTimeField()
    finished_at = models.DateTimeField(null=True)
    members = models.PositiveIntegerField()
    members_done = models.PositiveIntegerField(default=0)
    last_member_id = models.BigIntegerField(default=0)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["scheduled_in", "month"], name="one_scheduled_run")
        ]

    def __str__(self) -> str:
        return f"{self.month:%Y-%m}"

    def get_absolute_url(self) -> str:
        return reverse("invoice-run-progress", args=[self.pk])

    @property
    def status(self) -> str:
        return "finished" if self.finished_at else "running"

    @property
    def tone(self) -> str:
        return "success" if self.finished_at else "info"

    def get_status_display(self) -> str:
        return str(_("Finished") if self.finished_at else _("Running"))


class Invoice(PartiesModel):
    """An invoice or a credit note. It is a snapshot, and reads the same whatever changes later.

    Amounts are what the buyer, `organisation`, owes: those of a credit note are below zero.
    """

    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    creditor = models.ForeignKey(  # the operator in whose name it is issued; empty: the platform
        Organisation, models.PROTECT, null=True, related_name="+"
    )
    kind = models.CharField(max_length=20, choices=InvoiceKind, default=InvoiceKind.INVOICE)
    corrects = models.ForeignKey("self", models.PROTECT, null=True, related_name="+")
    reason = models.TextField(blank=True)  # of a credit note
    run = models.ForeignKey(Run, models.PROTECT, null=True, related_name="+")
    number = models.CharField(max_length=30, unique=True)
    series = models.CharField(max_length=24, default="")
    sequence = models.PositiveIntegerField(default=0)
    payment_reference = models.CharField(max_length=25, db_index=True, default="")  # ISO 11649
    month = models.DateField()  # of delivery
    issue_date = models.DateField()
    due_date = models.DateField()
    currency = models.CharField(max_length=3)
    net = amount_field()  # the sum of the lines
    interest = amount_field(default=ZERO)  # the part of `net` that bears no tax
    levies = models.JSONField(default=list)  # each with its name, rate and amount
    levy = amount_field(default=ZERO)
    withholding_rate = rate_field(default=ZERO)
    gross_up = amount_field(default=ZERO)
    tax_treatment = models.CharField(max_length=20, choices=Organisation.TaxTreatment)
    tax_rate = rate_field()
    tax = amount_field()  # VAT
    total = amount_field()
    seller = models.JSONField()
    buyer = models.JSONField()
    issuer = models.CharField(max_length=200, blank=True)  # the platform, if it is not the seller

    # Annotated by `queries.invoices`.
    open_amount: Decimal
    status: str

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=Q(total=F("net") + F("levy") + F("gross_up") + F("tax")),
                name="invoice_adds_up",
            ),
            models.UniqueConstraint(fields=["series", "sequence"], name="one_number_per_series"),
        ]
        triggers = [append_only()]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("invoice", args=[self.number])

    def get_status_display(self) -> str:
        if self.is_credit_note and self.status == InvoiceStatus.PAID:
            return str(_("Settled"))  # as a rule by offset
        return str(InvoiceStatus(self.status).label)

    @property
    def is_credit_note(self) -> bool:
        return self.kind == InvoiceKind.CREDIT_NOTE

    @property
    def title(self) -> str:
        return f"{self.get_kind_display()} {self.number}"

    @property
    def document_key(self) -> str:
        return f"invoice:{self.number}"

    @property
    def annex_key(self) -> str:
        return f"invoice:{self.number}:annex"

    @property
    def receivable_account(self) -> Account:
        """What is open on it is this account's balance for its number."""
        return Account.OPERATOR_INVOICED if self.creditor_id else Account.INVOICED

    @property
    def unbilled_account(self) -> Account:
        return Account.OPERATOR_UNBILLED if self.creditor_id else Account.UNBILLED

    @property
    def vat_account(self) -> Account:
        return Account.OPERATOR_TAX if self.creditor_id else Account.TAX

    @property
    def taxable(self) -> Decimal:
        return self.net - self.interest

    @property
    def taxes(self) -> Taxes:
        rates = {levy["name"]: Decimal(levy["rate"]) for levy in self.levies}
        return Taxes(self.tax_treatment, self.tax_rate, rates, self.withholding_rate)

    @property
    def added(self) -> Added:
        amounts = {levy["name"]: Decimal(levy["amount"]) for levy in self.levies}
        return Added(amounts, self.gross_up, self.tax)


class InvoiceLine(TenantModel):
    """Bills one ledger entry. No entry can be billed twice."""

    invoice = models.ForeignKey(Invoice, models.PROTECT, related_name="lines")
    entry = models.OneToOneField(Entry, models.PROTECT, related_name="invoice_line")

    class Meta:
        triggers = [
            append_only(),
            pgtrigger.Trigger(
                name="close_items",
                level=pgtrigger.Statement,
                when=pgtrigger.After,
                operation=pgtrigger.Insert,
                referencing=pgtrigger.Referencing(new="billed"),
                func="""
                    DELETE FROM ledger_openitem WHERE entry_id IN (SELECT entry_id FROM billed);
                    RETURN NULL;
                """,
            ),
        ]

    def __str__(self) -> str:
        return str(self.entry)
