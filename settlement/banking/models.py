"""These rows are the platform's own, and only its permission to settle reaches them."""

from django.conf import settings
from django.db import models
from django.db.models import F, Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from participants.ledger.models import Entry
from participants.organisations.models import Organisation
from portal import formats
from portal.db import amount_field, append_only
from portal.documents.models import Document
from settlement.invoicing.models import Invoice


class Statement(models.Model):
    fingerprint = models.CharField(max_length=64, unique=True)  # the same in every format
    format = models.CharField(max_length=20)
    identifier = models.CharField(max_length=70)
    account = models.CharField(max_length=34)
    opening_date = models.DateField()
    opening = amount_field()
    closing_date = models.DateField()
    closing = amount_field()
    document = models.ForeignKey(Document, models.PROTECT, related_name="+")
    imported_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    imported_at = models.DateTimeField()

    currency = "EUR"

    class Meta:
        triggers = [append_only()]

    def __str__(self) -> str:
        return self.identifier or formats.day(self.closing_date)

    def get_absolute_url(self) -> str:
        return reverse("bank-statement", args=[self.pk])


class Line(models.Model):
    """One transfer on a statement, and what became of it."""

    class Status(models.TextChoices):
        NEW = "new", _("Being matched")
        QUEUED = "queued", _("To be assigned")
        MATCHED = "matched", _("Matched")
        SET_ASIDE = "set_aside", _("Set aside")
        REPEATED = "repeated", _("Imported before")

    statement = models.ForeignKey(Statement, models.PROTECT, related_name="lines")
    value_date = models.DateField(db_index=True)
    amount = amount_field()  # above zero if it came in
    is_reversal = models.BooleanField()
    bank_reference = models.CharField(max_length=140, blank=True)
    end_to_end = models.CharField(max_length=140, blank=True)
    name = models.CharField(max_length=140, blank=True)
    iban = models.CharField(max_length=34, blank=True)
    text = models.TextField(blank=True)
    status = models.CharField(max_length=20, choices=Status, default=Status.NEW, db_index=True)
    note = models.TextField(blank=True)  # what was booked, or why nothing was
    member = models.ForeignKey(Organisation, models.PROTECT, null=True, related_name="+")
    reverses = models.OneToOneField("self", models.PROTECT, null=True, related_name="reversal")

    currency = "EUR"

    def __str__(self) -> str:
        facts = (formats.day(self.value_date), formats.money(self.amount, self.currency), self.name)
        return ", ".join(filter(None, facts))

    def get_absolute_url(self) -> str:
        return reverse("bank-line", args=[self.pk])

    @property
    def tone(self) -> str:
        return {"new": "info", "queued": "warning", "matched": "success"}.get(self.status, "")


class Match(models.Model):
    """The ledger's side of a line. No entry can stand for two."""

    line = models.ForeignKey(Line, models.PROTECT, related_name="matches")
    entry = models.OneToOneField(Entry, models.PROTECT, related_name="bank_match")
    was_recorded = models.BooleanField(default=False)  # by hand, before the statement came


class PayoutOrder(models.Model):
    class Status(models.TextChoices):
        PENDING = "pending", _("Waiting for approval")
        APPROVED = "approved", _("Approved")
        CANCELLED = "cancelled", _("Cancelled")

    class Version(models.TextChoices):
        V09 = "pain.001.001.09", "pain.001.001.09"
        V03 = "pain.001.001.03", "pain.001.001.03"

    status = models.CharField(max_length=20, choices=Status, default=Status.PENDING)
    version = models.CharField(max_length=20, choices=Version)
    execution_date = models.DateField()
    total = amount_field()
    prepared_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    prepared_at = models.DateTimeField()
    approved_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+"
    )
    approved_at = models.DateTimeField(null=True)
    document = models.ForeignKey(Document, models.PROTECT, null=True, related_name="+")
    reason = models.TextField(blank=True)  # for cancelling it

    currency = "EUR"

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=Q(approved_by=None) | ~Q(approved_by=F("prepared_by")),
                name="payout_needs_two_people",
            )
        ]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("payout-order", args=[self.pk])

    @property
    def number(self) -> str:
        return f"PAYOUT-{self.pk:06}"


class Payout(models.Model):
    class Status(models.TextChoices):
        PENDING = "pending", _("Not yet debited")
        PAID = "paid", _("Paid")
        RETURNED = "returned", _("Returned")
        CANCELLED = "cancelled", _("Cancelled")

    order = models.ForeignKey(PayoutOrder, models.PROTECT, related_name="payouts")
    invoice = models.ForeignKey(Invoice, models.PROTECT, related_name="+")
    amount = amount_field()
    payee = models.JSONField()  # name, address and IBAN, as the approver sees them
    status = models.CharField(max_length=20, choices=Status, default=Status.PENDING)
    entry = models.OneToOneField(Entry, models.PROTECT, null=True, related_name="+")

    currency = "EUR"

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["invoice"], condition=Q(status="pending"), name="one_payout_at_a_time"
            )
        ]

    def __str__(self) -> str:
        return self.end_to_end

    @property
    def end_to_end(self) -> str:
        return f"TLPAY-{self.pk:08}"

    @property
    def tone(self) -> str:
        return "error" if self.status == self.Status.RETURNED else self.status
