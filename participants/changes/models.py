from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from participants.organisations import details, wording
from portal.db import TenantModel
from portal.documents.models import Document


class Change(TenantModel):
    """A change of a company's particulars. It takes effect when the platform confirms it."""

    class Status(models.TextChoices):
        PENDING = "pending", _("Waiting for confirmation")
        SECOND = "second", _("Waiting for a second administrator")
        CONFIRMED = "confirmed", _("Confirmed")
        REFUSED = "refused", _("Refused")
        WITHDRAWN = "withdrawn", _("Withdrawn")

    status = models.CharField(max_length=20, choices=Status, default=Status.PENDING)
    before = models.JSONField()
    after = models.JSONField()
    message = models.TextField(blank=True)
    register_extract = models.ForeignKey(Document, models.PROTECT, null=True, related_name="+")
    bank_proof = models.ForeignKey(Document, models.PROTECT, null=True, related_name="+")
    notified_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    notified_at = models.DateTimeField()
    due_at = models.DateTimeField()
    first_confirmed_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+"
    )
    decided_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+"
    )
    decided_at = models.DateTimeField(null=True)
    reason = models.TextField(blank=True)

    def __str__(self) -> str:
        return ", ".join(wording.label(name) for name in details.PARTICULARS if name in self.after)

    def get_absolute_url(self) -> str:
        return reverse("change", args=[self.pk])

    @property
    def is_open(self) -> bool:
        return self.status in (self.Status.PENDING, self.Status.SECOND)

    @property
    def needs_two(self) -> bool:
        return "iban" in self.after

    @property
    def tone(self) -> str:
        return {"second": "warning", "confirmed": "success"}.get(self.status, self.status)

    @property
    def rows(self) -> list[tuple[str, list[str], list[str]]]:
        """Each particular's label, with its lines before and after."""
        return [
            (wording.label(n), wording.lines(n, self.before[n]), wording.lines(n, self.after[n]))
            for n in details.PARTICULARS
            if n in self.after
        ]


class Enquiry(TenantModel):
    """Information that amended rules require of a member (CH-IT Art. 8.7)."""

    question = models.TextField()
    asked_at = models.DateTimeField()
    due_at = models.DateTimeField()
    answer = models.TextField(blank=True)
    document = models.ForeignKey(Document, models.PROTECT, null=True, related_name="+")
    answered_at = models.DateTimeField(null=True)

    def get_absolute_url(self) -> str:
        return reverse("enquiry", args=[self.pk])
