from collections.abc import Callable

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from participants.guarantees.models import Guarantee
from participants.organisations.models import Organisation, country_choices
from portal.db import SealedModel, TenantModel, amount_field, append_only, exact_field, rate_field


class Hold(SealedModel):
    """Credit set aside for open bids. It would betray them, so it is sealed as they are."""

    reference = models.CharField(max_length=60, db_index=True)  # the auction's code
    amount = exact_field()  # with tax, unrounded
    currency = models.CharField(max_length=3)
    link = models.CharField(max_length=255)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["organisation", "reference"], name="one_hold")
        ]

    def __str__(self) -> str:
        return self.reference


class TaxRate(models.Model):
    """A rate from a day on. Of two for one day and one subject, the later counts."""

    class Kind(models.TextChoices):
        VAT = "vat", _("VAT")
        LEVY = "levy", _("Levy")
        WITHHOLDING = "withholding", _("Withholding tax")

    kind = models.CharField(max_length=20, choices=Kind)
    name = models.CharField(max_length=60, blank=True)  # of a levy, as invoices print it
    # VAT: the seller's country, or empty for the platform's. Otherwise the buyer's, or any.
    country = models.CharField(max_length=2, choices=country_choices, blank=True)
    member = models.ForeignKey(Organisation, models.PROTECT, null=True, related_name="+")
    start_date = models.DateField()
    rate = rate_field()

    class Meta:
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"{self.name or self.get_kind_display()} from {self.start_date}"


class Modification(TenantModel):
    """A member's request to decrease its collateral, or to change its form (CH-IT Art. 22)."""

    class Kind(models.TextChoices):
        WITHDRAWAL = "withdrawal", _("Cash withdrawal")
        RELEASE = "release", _("Release of a guarantee")
        TO_GUARANTEE = "to_guarantee", _("Change from cash to a guarantee")
        TO_CASH = "to_cash", _("Change from a guarantee to cash")

    class Status(models.TextChoices):
        PENDING = "pending", _("Waiting")
        APPROVED = "approved", _("Accepted")
        REFUSED = "refused", _("Refused")
        WITHDRAWN = "withdrawn", _("Withdrawn")

    kind = models.CharField(max_length=20, choices=Kind)
    status = models.CharField(max_length=20, choices=Status, default=Status.PENDING)
    amount = amount_field()
    guarantee = models.ForeignKey(Guarantee, models.PROTECT, null=True, related_name="+")
    requested_at = models.DateTimeField()
    due_at = models.DateTimeField()
    decided_at = models.DateTimeField(null=True)
    reason = models.TextField(blank=True)  # of a refusal

    currency = "EUR"

    get_kind_display: Callable[[], str]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("modification", args=[self.pk])

    @property
    def pays_out(self) -> bool:
        return self.kind in (self.Kind.WITHDRAWAL, self.Kind.TO_GUARANTEE)
