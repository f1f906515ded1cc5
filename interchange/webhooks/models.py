import json
from datetime import datetime

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from interchange.outbound import guard
from interchange.outbound.models import Parcel
from portal.db import SealedModel


class EventType(models.TextChoices):
    AUCTION_OPENED = "auction.opened", _("An auction opens")
    ROUND_OPENED = "round.opened", _("A further round opens")
    ROUND_CLOSED = "round.closed", _("A round closes")
    AUCTION_CLOSED = "auction.closed", _("Results are published")
    AUCTION_CANCELLED = "auction.cancelled", _("An auction is cancelled")
    RIGHTS_CURTAILED = "rights.curtailed", _("Rights are curtailed")
    INVOICE_ISSUED = "invoice.issued", _("An invoice or credit note is issued")


TEST_EVENT = "test"


class Webhook(SealedModel):
    name = models.CharField(max_length=100)
    url = models.CharField(max_length=guard.MAX_URL)
    events = ArrayField(models.CharField(max_length=30, choices=EventType))
    markets = ArrayField(models.CharField(max_length=60), default=list, blank=True)  # empty: all
    is_active = models.BooleanField(default=True)
    secret = models.TextField()  # encrypted: see `signing`
    old_secret = models.TextField(blank=True)
    old_secret_until = models.DateTimeField(null=True, blank=True)
    created_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("webhook", args=[self.pk])

    @property
    def status(self) -> str:
        return "on" if self.is_active else "off"

    @property
    def tone(self) -> str:
        return "success" if self.is_active else "warning"

    def get_status_display(self) -> str:
        return str(_("On") if self.is_active else _("Off"))

    def secrets_at(self, now: datetime) -> list[str]:
        overlaps = self.old_secret_until and now < self.old_secret_until
        return [self.secret, self.old_secret] if overlaps else [self.secret]


class Delivery(Parcel):
    target = models.ForeignKey(Webhook, models.CASCADE, related_name="+", db_index=False)
    key = models.CharField(max_length=120)  # what happened, which each webhook is told once
    event_id = models.CharField(max_length=40)
    event = models.CharField(max_length=30)
    subject = models.CharField(max_length=60)
    body = models.TextField()

    class Meta(Parcel.Meta):
        constraints = [models.UniqueConstraint(fields=["target", "key"], name="one_delivery")]

    def __str__(self) -> str:
        return self.event_id

    def get_absolute_url(self) -> str:
        return reverse("webhook-delivery", args=[self.target_id, self.pk])

    @property
    def payload(self) -> object:
        return json.loads(self.body)

    @property
    def readable_body(self) -> str:
        return json.dumps(self.payload, indent=2, ensure_ascii=False)
