from datetime import datetime
from typing import NamedTuple

import msgspec
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from portal.db import SealedModel


class Status(models.TextChoices):
    PENDING = "pending", _("Pending")
    DELIVERED = "delivered", _("Delivered")
    FAILED = "failed", _("Failed")


TONES = {Status.PENDING: "info", Status.DELIVERED: "success", Status.FAILED: "error"}


class Attempt(NamedTuple):
    at: datetime
    http_status: int | None
    outcome: str
    milliseconds: int


class Parcel(SealedModel):
    """Something to POST to a member until it arrives. A subclass adds the foreign key `target`."""

    target_id: int

    status = models.CharField(max_length=10, choices=Status, default=Status.PENDING)
    created_at = models.DateTimeField()
    queued_at = models.DateTimeField()  # later than `created_at` once it is sent again by hand
    next_attempt_at = models.DateTimeField(null=True)
    failures = models.PositiveSmallIntegerField(default=0)  # since `queued_at`
    delivered_at = models.DateTimeField(null=True)
    log = models.JSONField(default=list)

    class Meta:
        abstract = True
        indexes = [
            models.Index(
                fields=["next_attempt_at"],
                condition=Q(next_attempt_at__isnull=False),
                name="%(class)s_waiting",
            )
        ]

    @property
    def tone(self) -> str:
        return TONES[Status(self.status)]

    @property
    def attempts(self) -> list[Attempt]:
        return msgspec.convert(self.log, list[Attempt])

    @property
    def outcome(self) -> str:
        return self.attempts[-1].outcome if self.log else ""


class Shift(models.Model):
    """One row, which keeps the courier to one job in the queue and one worker."""

    queued_until = models.DateTimeField(null=True)
    running_until = models.DateTimeField(null=True)
