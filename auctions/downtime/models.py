from django.db import models
from django.urls import reverse
from django.utils.translation import gettext as _

from auctions.lifecycle.models import Auction
from portal import formats


class Uptime(models.Model):
    """A stretch of time in which the portal could take bids."""

    since = models.DateTimeField()
    until = models.DateTimeField(db_index=True)
    is_reviewed = models.BooleanField(default=False)  # the gap after it was searched for gates

    def __str__(self) -> str:
        return f"{self.since} – {self.until}"


class Downtime(models.Model):
    """A gap between two such stretches, with the auctions whose gates fell in it."""

    since = models.DateTimeField(unique=True)
    until = models.DateTimeField(null=True)
    auctions = models.ManyToManyField(Auction, related_name="+")
    decided_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return formats.when(self.since, seconds=True)

    def get_absolute_url(self) -> str:
        return reverse("downtime", args=[self.pk])

    @property
    def status(self) -> str:
        return "decided" if self.decided_at else "open"

    @property
    def tone(self) -> str:
        return "success" if self.decided_at else "warning"

    def get_status_display(self) -> str:
        return _("Decided") if self.decided_at else _("To decide")
