from datetime import datetime

from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from participants.ledger.models import Entry
from portal.db import TenantModel, amount_field
from settlement.invoicing.models import Invoice


class Cause(models.TextChoices):
    ORDINARY = "ordinary", _("An error of the platform: 30 working days")
    THIRD_PARTY = "third_party", _("Wrong information from a third party: 90 working days")
    TECHNICAL = "technical", _("The auction tool needs an update: 180 working days")


CORRECTION_WORKING_DAYS = {"ordinary": 30, "third_party": 90, "technical": 180}


class Remedy(models.TextChoices):
    CREDIT_NOTE = "credit_note", _("Too much was charged: issue a credit note")
    REIMBURSE = "reimburse", _("Too little was credited: credit the rest on a further invoice")
    CHARGE = "charge", _("Too little was charged: charge the rest on a further invoice")


class Dispute(TenantModel):
    """A member's dispute, or an error that either side reports at any time."""

    class Kind(models.TextChoices):
        DISPUTE = "dispute", _("Dispute")
        ERROR = "error", _("Invoice error")

    class Status(models.TextChoices):
        OPEN = "open", _("Open")
        ESCALATED = "escalated", _("In dispute resolution")
        UPHELD = "upheld", _("Upheld, to be settled")
        SETTLED = "settled", _("Upheld and settled")
        REJECTED = "rejected", _("Rejected")
        WITHDRAWN = "withdrawn", _("Withdrawn")

    invoice = models.ForeignKey(Invoice, models.PROTECT, related_name="+")
    kind = models.CharField(max_length=20, choices=Kind)
    status = models.CharField(max_length=20, choices=Status, default=Status.OPEN)
    amount = amount_field()  # in question, with taxes
    nature = models.TextField()
    by_platform = models.BooleanField(default=False)
    raised_at = models.DateTimeField()
    letter_date = models.DateField(null=True)  # when the registered letter arrived
    agree_by = models.DateTimeField(null=True)  # Art. 45.2
    cause = models.CharField(max_length=20, choices=Cause, blank=True)
    settle_by = models.DateTimeField(null=True)  # Art. 44.9
    decided_at = models.DateTimeField(null=True)
    decision = models.TextField(blank=True)
    remedy = models.CharField(max_length=20, choices=Remedy, blank=True)
    net = amount_field(null=True)  # of the remedy
    credit_note = models.OneToOneField(Invoice, models.PROTECT, null=True, related_name="+")
    adjustment = models.OneToOneField(Entry, models.PROTECT, null=True, related_name="+")
    settled_date = models.DateField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["invoice", "kind"],
                condition=Q(status__in=["open", "escalated"]),
                name="one_undecided_dispute",
            )
        ]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("dispute", args=[self.pk])

    @property
    def number(self) -> str:
        return f"CASE-{self.pk:06}"

    @property
    def currency(self) -> str:
        return self.invoice.currency

    @property
    def is_undecided(self) -> bool:
        return self.status in (self.Status.OPEN, self.Status.ESCALATED)

    @property
    def deadline(self) -> datetime | None:
        """The next one that still runs."""
        if self.status == self.Status.OPEN and self.agree_by:
            return self.agree_by
        return self.settle_by if self.is_undecided or self.status == self.Status.UPHELD else None

    @property
    def tone(self) -> str:
        tones = {"escalated": "error", "upheld": "warning", "settled": "success"}
        return tones.get(self.status, self.status)
