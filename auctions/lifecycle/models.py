from datetime import datetime, timedelta
from decimal import Decimal
from functools import cached_property
from zoneinfo import ZoneInfo

from django.conf import settings
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import F, Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from auctions.network.models import Border
from participants.collateral.credit import Exposure
from portal import formats, periods
from portal.markets.models import Market


class Status(models.TextChoices):
    """The statuses of RBP Art. 9.2 that are in use. Electricity auctions share them."""

    SET = "set", _("Scheduled")
    ACTIVE = "active", _("Open")
    CLOSED = "closed", _("Closed")
    CANCELLED = "cancelled", _("Cancelled")


class Horizon(models.TextChoices):
    """The values are JAO's, and their initials stand in auction codes."""

    YEARLY = "Yearly", _("Yearly")
    MONTHLY = "Monthly", _("Monthly")
    DAILY = "Daily", _("Daily")
    INTRADAY = "Intraday", _("Intraday")


class Auction(models.Model):
    """Public from the moment that it exists. It keeps the market's rules of that moment."""

    code = models.CharField(max_length=40, unique=True)
    market = models.ForeignKey(Market, models.PROTECT, related_name="+")
    border = models.ForeignKey(Border, models.PROTECT, related_name="+")
    seller = models.ForeignKey(
        settings.TIELINE_ORGANISATION_MODEL, models.PROTECT, related_name="+"
    )
    mechanism = models.CharField(max_length=30, default="explicit")
    horizon = models.CharField(max_length=20, choices=Horizon, default=Horizon.INTRADAY)
    product = models.CharField(max_length=12)
    is_practice = models.BooleanField(default=False)  # the demo's, with simulated rivals
    notes = models.TextField(blank=True)

    period_start = models.DateTimeField(db_index=True)
    period_end = models.DateTimeField()
    slot_minutes = models.PositiveIntegerField()
    offered = ArrayField(models.PositiveIntegerField())

    bids_per_slot = models.PositiveSmallIntegerField()
    distinct_prices = models.BooleanField()
    obligation_order = models.CharField(max_length=5, choices=Market.ObligationOrder)

    status = models.CharField(max_length=20, choices=Status)
    round = models.PositiveSmallIntegerField(default=1)  # the gates below are this round's
    published_at = models.DateTimeField()
    opens_at = models.DateTimeField()
    closes_at = models.DateTimeField(db_index=True)
    results_due_at = models.DateTimeField()
    next_transition_at = models.DateTimeField(null=True)  # when the clock acts next
    set_aside_at = models.DateTimeField(null=True)  # the clock failed, and waits for an admin
    fault = models.CharField(max_length=200, blank=True)

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=Q(period_start__lt=F("period_end")), name="period_runs_forward"
            ),
            models.CheckConstraint(
                condition=Q(opens_at__lt=F("closes_at")), name="gate_opens_before_it_closes"
            ),
        ]
        indexes = [
            models.Index(
                fields=["next_transition_at"],
                condition=Q(next_transition_at__isnull=False),
                name="auctions_under_way",
            )
        ]

    def __str__(self) -> str:
        return self.code

    def get_absolute_url(self) -> str:
        return reverse("auction", args=[self.code])

    @property
    def zone(self) -> ZoneInfo:
        return self.market.zone

    @property
    def currency(self) -> str:
        return self.market.currency

    @property
    def slot_hours(self) -> Decimal:
        return Decimal(self.slot_minutes) / 60

    @cached_property
    def slots(self) -> list[periods.Slot]:
        return periods.slots(
            self.period_start, self.period_end, minutes=self.slot_minutes, zone=self.zone
        )

    @property
    def period_label(self) -> str:
        return formats.period(self.period_start, self.period_end, self.zone)

    @property
    def offered_label(self) -> str:
        least, most = formats.number(min(self.offered)), formats.number(max(self.offered))
        return f"{most} MW" if least == most else f"{least}–{most} MW"

    @property
    def is_closed(self) -> bool:
        return self.status == Status.CLOSED

    @property
    def exposure(self) -> Exposure:
        last_instant = self.period_end.astimezone(self.zone) - timedelta(seconds=1)
        return Exposure(self.closes_at, last_instant.date())

    def takes_bids(self, now: datetime) -> bool:
        """From its creation until the gate closes. Before the gate opens they are pre-bids."""
        return self.status in (Status.SET, Status.ACTIVE) and now < self.closes_at
