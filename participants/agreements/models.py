from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from participants.organisations.models import Organisation
from participants.organisations.roles import Kind
from portal.db import TenantModel
from portal.documents.models import Document
from portal.markets.models import Market


class Agreement(TenantModel):
    """A network user's participation agreement, or a system operator's membership agreement."""

    class Status(models.TextChoices):
        UNSIGNED = "unsigned", _("To be signed")
        SIGNED = "signed", _("Signed by the company")
        IN_FORCE = "in_force", _("In force")
        ENDED = "ended", _("Ended")
        VOID = "void", _("Not concluded")

    class Method(models.TextChoices):
        HANDWRITTEN = "handwritten", _("By hand")
        ELECTRONIC = "electronic", _("Electronically")
        PAPER = "paper", _("Outside the portal")

    # Empty covers every market, later ones too: an operator's, or one concluded so on paper.
    market = models.ForeignKey(Market, models.PROTECT, null=True, related_name="+")
    application = models.ForeignKey(
        "registration.Application", models.PROTECT, null=True, related_name="+"
    )
    status = models.CharField(max_length=20, choices=Status, default=Status.UNSIGNED)
    # Both parties' particulars, as the PDF states them.
    party = models.JSONField(default=dict)
    platform = models.JSONField(default=dict)
    created_at = models.DateTimeField()
    form = models.ForeignKey(Document, models.PROTECT, null=True, related_name="+")
    method = models.CharField(max_length=20, choices=Method, blank=True)
    signed_copy = models.ForeignKey(Document, models.PROTECT, null=True, related_name="+")
    signatures = models.JSONField(default=list)
    in_force_date = models.DateField(null=True)
    countersigned_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+"
    )
    countersigned_copy = models.ForeignKey(Document, models.PROTECT, null=True, related_name="+")
    reference = models.CharField(max_length=200, blank=True)  # of one concluded on paper

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["organisation", "market"],
                condition=models.Q(status="in_force"),
                nulls_distinct=False,
                name="one_agreement_in_force",
            )
        ]

    def __str__(self) -> str:
        return f"{self.title} {self.number}"

    def get_absolute_url(self) -> str:
        return reverse("agreement", args=[self.pk])

    @property
    def is_operators(self) -> bool:
        return bool(self.organisation.kind == Kind.SYSTEM_OPERATOR)

    @property
    def title(self) -> str:
        if self.is_operators:
            return str(_("System operator membership agreement"))
        return str(_("Participation agreement"))

    @property
    def number(self) -> str:
        return f"AGR-{self.pk:06}"

    @property
    def market_name(self) -> str:
        return self.market.name if self.market else str(_("All markets"))

    @property
    def state(self) -> "Agreement.Status":
        """The status, allowing for a termination, which ends all of a member's agreements."""
        terminated = self.organisation.status == Organisation.Status.TERMINATED
        if terminated and self.status == self.Status.IN_FORCE:
            return self.Status.ENDED
        return self.Status(self.status)

    def get_status_display(self) -> str:
        return str(self.state.label)

    @property
    def tone(self) -> str:
        return {"unsigned": "warning", "signed": "info", "in_force": "success"}.get(self.state, "")


class TrustRoot(models.Model):
    """An authority whose certificates may sign agreements."""

    name = models.CharField(max_length=200)
    fingerprint = models.CharField(max_length=64, unique=True)  # SHA-256
    certificate = models.BinaryField()  # DER
    expires_at = models.DateTimeField()
    added_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.name
