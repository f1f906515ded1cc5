from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from portal.db import TenantModel
from portal.documents.models import Document
from portal.notices.topics import Topic

__all__ = ["Delivery", "Notice", "Receipt", "Topic"]


class Delivery(models.TextChoices):
    """How a notice's letter reached the member (CH-IT 53.4(a) and (b))."""

    HAND = "hand", _("By hand, against receipt")
    POST = "post", _("By recorded post or courier")


class Receipt(models.TextChoices):
    AWAITED = "awaited", _("Awaited")
    RECEIVED = "received", _("Received")


class Notice(TenantModel):
    key = models.CharField(max_length=200)
    topic = models.CharField(max_length=20, choices=Topic)
    subject = models.CharField(max_length=255)
    body = models.TextField()
    link = models.CharField(max_length=255, blank=True)
    document = models.ForeignKey(Document, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField()
    mailed_at = models.DateTimeField(null=True)
    read_at = models.DateTimeField(null=True)
    with_receipt = models.BooleanField(default=False)  # it asks for an acknowledgement
    acknowledged_at = models.DateTimeField(null=True)
    acknowledged_by = models.EmailField(blank=True)
    delivery = models.CharField(max_length=10, choices=Delivery, blank=True)
    delivered_at = models.DateTimeField(null=True)
    delivery_proof = models.CharField(max_length=200, blank=True)
    received_at = models.DateTimeField(null=True)  # as CH-IT 53.4 and 53.5 deem it

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["organisation", "key"], name="one_notice_per_key")
        ]
        indexes = [
            models.Index(fields=["organisation", "created_at"]),
            models.Index(
                fields=["created_at"], condition=models.Q(with_receipt=True), name="with_receipt"
            ),
        ]

    def __str__(self) -> str:
        return self.subject

    def get_absolute_url(self) -> str:
        return reverse("notice", args=[self.pk])

    @property
    def receipt(self) -> Receipt | None:
        if not self.with_receipt:
            return None
        return Receipt.RECEIVED if self.received_at else Receipt.AWAITED

    @property
    def awaits_acknowledgement(self) -> bool:
        return self.with_receipt and not self.acknowledged_at
