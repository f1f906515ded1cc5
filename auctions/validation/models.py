from django.contrib.postgres.fields import ArrayField
from django.contrib.postgres.indexes import GinIndex
from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from participants.organisations.models import Organisation
from portal.db import PartiesModel


class Status(models.TextChoices):
    NONE = "none", _("Not validated")
    PENDING = "pending", _("Requested")
    VALIDATED = "validated", _("Validated")
    REFUSED = "refused", _("Refused")
    REVOKED = "revoked", _("Revoked")


TONES = {"pending": "warning", "validated": "success", "refused": "error", "revoked": "error"}


class Requirement(models.Model):
    """Bidding at this place needs this operator's validation. This is public."""

    place_key = models.CharField(max_length=60)
    operator = models.ForeignKey(Organisation, models.PROTECT, related_name="+")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["place_key", "operator"], name="one_requirement")
        ]


class Validation(PartiesModel):
    """Where a network user stands with one operator. The audit log holds its history."""

    operator = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+", db_index=False)
    status = models.CharField(max_length=20, choices=Status, default=Status.NONE)
    whole_network = models.BooleanField(default=False)  # places added later too
    place_keys = ArrayField(models.CharField(max_length=60), default=list)
    decided_at = models.DateTimeField(null=True)
    reason = models.TextField(blank=True)  # of the last refusal or revocation
    # An open request. One for more places leaves the validation standing meanwhile.
    requested_at = models.DateTimeField(null=True)
    requested_keys = ArrayField(models.CharField(max_length=60), default=list)  # none: everywhere
    request_note = models.TextField(blank=True)
    due_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["organisation", "operator"], name="one_validation")
        ]
        indexes = [GinIndex(fields=["parties"], name="validation_parties")]

    def __str__(self) -> str:
        return _("%(user)s at %(operator)s") % {
            "user": self.organisation,
            "operator": self.operator,
        }

    def get_absolute_url(self) -> str:
        return reverse("validation", args=[self.pk])

    @property
    def tone(self) -> str:
        return TONES.get(self.status, "")

    def covers(self, place_key: str) -> bool:
        granted = self.whole_network or place_key in self.place_keys
        return self.status == Status.VALIDATED and granted

    def status_at(self, place_key: str) -> Status:
        if self.covers(place_key):
            return Status.VALIDATED
        if self.requested_at and place_key in (self.requested_keys or [place_key]):
            return Status.PENDING
        ended = self.status in (Status.REFUSED, Status.REVOKED)
        return Status(self.status) if ended else Status.NONE


class Contract(PartiesModel):
    """An agreement that a validation rests on (CH-IT Annex 1)."""

    class Kind(models.TextChoices):
        BALANCE_GROUP = "balance_group", _("Balance group contract")
        DISPATCHING = "dispatching", _("Dispatching contract")
        CONGESTION_RULES = "congestion_rules", _("Congestion management rules")
        NETWORK_USE = "network_use", _("Network use contract")
        OTHER = "other", _("Other agreement")

    validation = models.ForeignKey(Validation, models.PROTECT, related_name="contracts")
    kind = models.CharField(_("Kind"), max_length=20, choices=Kind)
    reference = models.CharField(_("Reference"), max_length=100)
    start_date = models.DateField(_("Valid from"))
    end_date = models.DateField(_("Valid until"), null=True, blank=True)

    class Meta:
        ordering = ["start_date", "pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["validation", "kind", "reference"],
                name="one_contract_per_reference",
                violation_error_message=_("This contract is recorded already."),
            )
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.reference}"

    def clean(self) -> None:
        if self.start_date and self.end_date and self.end_date < self.start_date:
            raise ValidationError({"end_date": _("A contract cannot end before it starts.")})


class BalancingGroup(PartiesModel):
    """Retired, never deleted, since bids and contracts may name it."""

    validation = models.ForeignKey(Validation, models.PROTECT, related_name="groups")
    code = models.CharField(_("Code"), max_length=35)
    name = models.CharField(_("Name"), max_length=100, blank=True)
    is_active = models.BooleanField(default=True)

    class Meta:
        ordering = ["code"]
        constraints = [
            models.UniqueConstraint(fields=["validation", "code"], name="one_group_per_code")
        ]

    def __str__(self) -> str:
        return self.code
