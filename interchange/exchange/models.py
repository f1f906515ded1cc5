from django.conf import settings
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.text import slugify
from django.utils.translation import gettext_lazy as _

from interchange.exchange import registry
from portal.db import SealedModel, TenantModel, append_only

ID_LENGTH = 100


class Direction(models.TextChoices):
    IN = "in", _("From you")
    OUT = "out", _("To you")


class Channel(models.TextChoices):
    PAGE = "page", _("Upload")
    API = "api", _("API")
    SOAP = "soap", _("SOAP")
    AS4 = "as4", _("AS4")
    LOG = "log", _("Message log")


class Outcome(models.TextChoices):
    ACCEPTED = "accepted", _("Accepted")
    REFUSED = "refused", _("Refused")
    SENT = "sent", _("Sent")


class Message(SealedModel):
    """A document and its answer. Any of them may hold bids, so the platform sees none."""

    direction = models.CharField(_("Direction"), max_length=3, choices=Direction)
    channel = models.CharField(_("Channel"), max_length=10, choices=Channel)
    family = models.CharField(max_length=20)
    kind = models.CharField(_("Kind"), max_length=60, blank=True)  # empty if not recognised
    document_id = models.CharField(_("Document"), max_length=ID_LENGTH, blank=True)
    revision = models.PositiveIntegerField(_("Revision"), null=True)
    digest = models.CharField(max_length=64)
    body = models.BinaryField()
    answer = models.BinaryField(default=b"")  # the acknowledgement of what came in
    outcome = models.CharField(_("Outcome"), max_length=10, choices=Outcome)
    code = models.CharField(max_length=60, blank=True)  # of the refusal
    summary = models.TextField(_("Summary"))
    faults = models.JSONField(default=list)  # those of the refusal, or warnings
    link = models.CharField(max_length=300, blank=True)
    user = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", db_index=False
    )
    created_at = models.DateTimeField(_("Time"))

    repeated = False  # true when `receive` or `send` found this message and did nothing

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["organisation", "kind", "document_id", "revision"],
                condition=~Q(outcome="refused"),
                name="one_message_per_revision",
            )
        ]
        indexes = [models.Index(fields=["organisation", "digest"])]
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"{self.kind_label} {self.document_id}".strip()

    def get_absolute_url(self) -> str:
        return reverse("exchange-message", args=[self.pk])

    @property
    def status(self) -> str:
        return self.outcome

    @property
    def tone(self) -> str:
        return {"accepted": "success", "refused": "error"}.get(self.outcome, "info")

    def get_status_display(self) -> str:
        return self.get_outcome_display()

    @property
    def kind_label(self) -> str:
        return registry.label_of(self.kind) if self.kind else str(_("Not recognised"))

    @property
    def accepted(self) -> bool:
        return self.outcome == Outcome.ACCEPTED

    @property
    def filename(self) -> str:
        parts = (self.kind.replace(".", "-") or "message", self.document_id, self.revision or "")
        return slugify(" ".join(map(str, parts))) + ".xml"


class Subscription(TenantModel):
    """The optional kinds of outgoing document that an organisation wants."""

    kinds = ArrayField(models.CharField(max_length=60), default=list)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["organisation"], name="one_subscription")]
