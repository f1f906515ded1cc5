from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from portal.db import TenantModel, append_only
from portal.documents.models import Document

# CH-IT Art. 9.1
WARRANTIES = {
    "no_own_insolvency": _(
        "The company has not filed for insolvency, bankruptcy or similar relief from creditors."
    ),
    "no_insolvency": _("Nobody else has started such proceedings against the company."),
    "no_liquidation": _("No proceedings to wind up or liquidate the company have been started."),
    "no_overdue_payments": _("The company owes no overdue payment to any allocation platform."),
}


class Application(TenantModel):
    class Status(models.TextChoices):
        DRAFT = "draft", _("Draft")
        PENDING = "pending", _("Waiting for review")
        INCOMPLETE = "incomplete", _("More information needed")
        APPROVED = "approved", _("Countersigned")
        REFUSED = "refused", _("Refused")
        WITHDRAWN = "withdrawn", _("Withdrawn")

    class Purpose(models.TextChoices):
        JOIN = "join", _("Membership")
        FURTHER_MARKET = "further_market", _("A further market")
        REJOIN = "rejoin", _("Membership after termination")

    class Ground(models.TextChoices):
        INCOMPLETE = "incomplete", _("Art. 13.1(a): the agreement is not duly completed and signed")
        EARLIER_BREACH = "earlier_breach", _("Art. 13.1(b): an earlier agreement ended for breach")
        UNLAWFUL = "unlawful", _("Art. 13.1(c): the platform would break a legal requirement")
        FALSE_WARRANTY = "false_warranty", _("Art. 13.1(d): a warranty is invalid or false")
        SANCTIONS = "sanctions", _("Art. 13.1(e): the company is under sanctions")

    status = models.CharField(max_length=20, choices=Status, default=Status.DRAFT)
    purpose = models.CharField(max_length=20, choices=Purpose, default=Purpose.JOIN)
    # Particulars, `markets` and `warranties`: as typed in a draft, and plain once it is sent.
    data = models.JSONField(default=dict)
    register_extract = models.ForeignKey(Document, models.PROTECT, null=True, related_name="+")
    bank_proof = models.ForeignKey(Document, models.PROTECT, null=True, related_name="+")
    submitted_at = models.DateTimeField(null=True)  # the last time
    due_at = models.DateTimeField(null=True)  # while it waits for the platform
    decided_at = models.DateTimeField(null=True)
    ground = models.CharField(max_length=20, choices=Ground, blank=True)
    reason = models.TextField(blank=True)  # what the platform wrote last

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["organisation"],
                condition=models.Q(status__in=["draft", "pending", "incomplete"]),
                name="one_open_application",
            )
        ]

    def __str__(self) -> str:
        return str(self.organisation)

    def get_absolute_url(self) -> str:
        return reverse("application", args=[self.pk])

    @property
    def is_editable(self) -> bool:
        return self.status in (self.Status.DRAFT, self.Status.INCOMPLETE)

    @property
    def is_open(self) -> bool:
        return self.is_editable or self.status == self.Status.PENDING

    @property
    def tone(self) -> str:
        return {"incomplete": "warning", "pending": "info"}.get(self.status, self.status)


class Entry(TenantModel):
    """A line in an application's history, which both sides read."""

    class Kind(models.TextChoices):
        SENT = "sent", _("Application sent")
        ASKED = "asked", _("The platform asked for more")
        ANSWERED = "answered", _("The company answered")
        COUNTERSIGNED = "countersigned", _("Countersigned")
        REFUSED = "refused", _("Refused")
        WITHDRAWN = "withdrawn", _("Withdrawn")

    application = models.ForeignKey(Application, models.PROTECT, related_name="+")
    kind = models.CharField(max_length=20, choices=Kind)
    at = models.DateTimeField()
    text = models.TextField(blank=True)
    document = models.ForeignKey(Document, models.PROTECT, null=True, related_name="+")

    class Meta:
        triggers = [append_only()]
