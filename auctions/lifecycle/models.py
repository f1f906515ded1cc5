from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import cached_property
from zoneinfo import ZoneInfo

from django.conf import settings
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import F, Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from auctions.mechanisms import gas_calendar
from auctions.network.models import Border
from auctions.points.models import Point
from participants.collateral.credit import Exposure
from portal import formats, periods
from portal.db import append_only
from portal.languages.retelling import retell
from portal.markets.models import Market


class Status(models.TextChoices):
    """The statuses of RBP Art. 9.2, and a pause. Electricity auctions use some of them."""

    SETTING = "setting", _("Awaiting offer")
    SET = "set", _("Scheduled")
    PENDING = "pending", _("Pending")
    ACTIVE = "active", _("Open")
    PITSTOP = "pitstop", _("Pit stop")
    PAUSED = "paused", _("Paused")
    APPROVAL = "approval", _("Awaiting confirmation")
    CLOSED = "closed", _("Closed")
    CANCELLED = "cancelled", _("Cancelled")
    REJECTED = "rejected", _("Rejected")


class Commodity(models.TextChoices):
    ELECTRICITY = "electricity", _("Electricity")
    GAS = "gas", _("Gas")


ELECTRICITY, GAS = Commodity.ELECTRICITY, Commodity.GAS


class Horizon(models.TextChoices):
    """The values are JAO's, and their initials stand in auction codes."""

    YEARLY = "Yearly", _("Yearly")
    MONTHLY = "Monthly", _("Monthly")
    DAILY = "Daily", _("Daily")
    INTRADAY = "Intraday", _("Intraday")


QUARTERLY, FREE = "Quarterly", "Free"  # for gas alone
ALL_HORIZONS = [*Horizon.choices, (QUARTERLY, _("Quarterly")), (FREE, _("Free duration"))]


ONE_OFF, SHADOW = "INTRADAY", "SHADOW"  # the products of auctions that no calendar creates


def horizon_days(horizon: str, day: date) -> tuple[date, date]:
    """The first day of the product period that `day` lies in, and the first of the next."""
    if horizon == Horizon.YEARLY:
        return date(day.year, 1, 1), date(day.year + 1, 1, 1)
    if horizon == Horizon.MONTHLY:
        return periods.month_of(day), periods.next_month(day)
    return day, day + periods.DAY


def product_key(horizon: str, product: str) -> str:
    """A product's name on its border, as it stands in auction codes: I-ID1 or M-BASE."""
    return f"{horizon[0]}-{product}"


def gas_period_label(start: datetime, end: datetime) -> str:
    """Whole gas days by their dates, and anything else with its hours."""
    first, last = gas_calendar.gas_day(start), gas_calendar.gas_day(end) - periods.DAY
    if (start, end) != (gas_calendar.day_period(first).start, gas_calendar.day_period(last).end):
        return formats.period(start, end, gas_calendar.ZONE)
    if first == last:
        return _("Gas day %s") % formats.day(first)
    if (start, end) == gas_calendar.month_period(first):
        return formats.month(first)
    return f"{formats.day(first)} – {formats.day(last)}"


class Auction(models.Model):
    """Public from the moment that it exists. It keeps the market's rules of that moment.

    Electricity is sold on a `border`. Gas is sold at a `point`, in one slot for the whole period,
    and has the rest of its terms in `gas`. A bundle's `seller` is the first of its operators.
    """

    code = models.CharField(max_length=40, unique=True)
    market = models.ForeignKey(Market, models.PROTECT, related_name="+")
    # Typed as always there: only code for electricity reads it, and all other code reads `place`.
    border: "models.ForeignKey[Border, Border]" = models.ForeignKey(  # type: ignore[assignment]
        Border, models.PROTECT, null=True, related_name="+"
    )
    point = models.ForeignKey(Point, models.PROTECT, null=True, related_name="+")
    seller = models.ForeignKey(
        settings.TIELINE_ORGANISATION_MODEL, models.PROTECT, related_name="+"
    )
    mechanism = models.CharField(max_length=30, default="explicit")
    horizon = models.CharField(max_length=20, choices=ALL_HORIZONS, default=Horizon.INTRADAY)
    product = models.CharField(max_length=12)
    is_base = models.BooleanField(default=False)  # one slot for the whole period
    is_shadow = models.BooleanField(default=False)  # default bids only, frozen at `closes_at`
    is_practice = models.BooleanField(default=False)  # the demo's, with simulated rivals
    notes = models.TextField(blank=True)

    period_start = models.DateTimeField(db_index=True)
    period_end = models.DateTimeField()
    slot_minutes = models.PositiveIntegerField()
    offered = ArrayField(models.PositiveBigIntegerField())  # zeros until there is an offer
    specification_version = models.PositiveIntegerField(default=1)  # 0 until there is an offer
    notice_minutes = models.PositiveSmallIntegerField(default=0)

    bids_per_slot = models.PositiveSmallIntegerField()
    distinct_prices = models.BooleanField()
    obligation_order = models.CharField(max_length=5, choices=Market.ObligationOrder)

    status = models.CharField(max_length=20, choices=Status)
    round = models.PositiveSmallIntegerField(default=1)  # the gates below are this round's
    published_at = models.DateTimeField()  # when it was created, or its offer last changed
    opens_at = models.DateTimeField()
    closes_at = models.DateTimeField(db_index=True)
    results_due_at = models.DateTimeField()
    next_transition_at = models.DateTimeField(null=True)  # when the clock acts next
    set_aside_at = models.DateTimeField(null=True)  # the clock failed, and waits for an admin
    fault = models.CharField(max_length=200, blank=True)
    cancelled_at = models.DateTimeField(null=True)
    cancellation_reason = models.TextField(blank=True)  # public: CH-IT Art. 34.5

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=Q(period_start__lt=F("period_end")), name="period_runs_forward"
            ),
            models.CheckConstraint(
                condition=Q(opens_at__lt=F("closes_at")), name="gate_opens_before_it_closes"
            ),
            models.CheckConstraint(
                condition=Q(border__isnull=True) ^ Q(point__isnull=True), name="one_place"
            ),
        ]
        indexes = [
            models.Index(
                fields=["next_transition_at"],
                condition=Q(next_transition_at__isnull=False),
                name="auctions_under_way",
            ),
            models.Index(
                fields=["status", "closes_at"],
                condition=~Q(status=Status.CLOSED),
                name="auctions_not_closed",
            ),
            models.Index(
                fields=["border", "period_start"],
                condition=Q(border__isnull=False),
                name="auctions_of_a_border",
            ),
            models.Index(
                fields=["product"],
                condition=Q(point=None, is_practice=False),
                name="electricity_products",
            ),
        ]

    def __str__(self) -> str:
        return self.code

    def get_absolute_url(self) -> str:
        return reverse("auction", args=[self.code])

    @property
    def is_gas(self) -> bool:
        return self.point_id is not None

    @property
    def commodity(self) -> Commodity:
        return GAS if self.is_gas else ELECTRICITY

    @property
    def place(self) -> Border | Point:
        return self.point or self.border

    @property
    def tone(self) -> str:
        return "warning" if self.status == Status.PAUSED else self.status

    @property
    def unit(self) -> str:
        return self.gas.unit if self.is_gas else "MW"

    @property
    def zone(self) -> ZoneInfo:
        return self.market.zone

    @property
    def currency(self) -> str:
        return self.gas.currency if self.is_gas else self.market.currency

    @property
    def slot_hours(self) -> Decimal:
        return Decimal(self.slot_minutes) / 60

    @cached_property
    def slots(self) -> list[periods.Slot]:
        return periods.slots(
            self.period_start, self.period_end, minutes=self.slot_minutes, zone=self.zone
        )

    @property
    def product_key(self) -> str:
        return product_key(self.horizon, self.product)

    @property
    def has_offer(self) -> bool:
        return self.specification_version > 0

    @property
    def known_offer(self) -> list[int]:
        """Empty until an offer is published."""
        return self.offered if self.has_offer else []

    @property
    def offer_due_at(self) -> datetime:
        """The last instant at which the offer may be published or changed (Art. 27.1)."""
        if self.is_gas:
            return self.gas.second_deadline
        return self.closes_at - timedelta(minutes=self.notice_minutes)

    @property
    def period_label(self) -> str:
        if self.is_gas:
            return gas_period_label(self.period_start, self.period_end)
        if self.is_base:
            return retell(self.slots[0].label)
        return formats.period(self.period_start, self.period_end, self.zone)

    @property
    def offered_label(self) -> str:
        if not self.has_offer:
            return "–"
        least, most = formats.number(min(self.offered)), formats.number(max(self.offered))
        return f"{most} {self.unit}" if least == most else f"{least}–{most} {self.unit}"

    @property
    def is_closed(self) -> bool:
        return self.status == Status.CLOSED

    @property
    def is_cancelled(self) -> bool:
        return self.status == Status.CANCELLED

    @property
    def exposure(self) -> Exposure:
        last_instant = self.period_end.astimezone(self.zone) - timedelta(seconds=1)
        return Exposure(self.closes_at, last_instant.date())

    def takes_bids(self, now: datetime) -> bool:
        """From its creation until the gate closes. Before the gate opens they are pre-bids.

        Gas takes bids only while a round is open (RBP Art. 9.2.4).
        """
        if self.is_gas:
            return self.status == Status.ACTIVE and now < self.closes_at
        return not self.is_shadow and self._is_before_closure(now)

    def is_bidding_period(self, now: datetime) -> bool:
        """Whether pre-bidding is over. A gate stays shut until there is an offer."""
        return self.has_offer and now >= self.opens_at

    def takes_offer(self, now: datetime) -> bool:
        return self._is_before_closure(now) and now <= self.offer_due_at

    def _is_before_closure(self, now: datetime) -> bool:
        return self.status in (Status.SETTING, Status.SET, Status.ACTIVE) and now < self.closes_at


class Specification(models.Model):
    """One published version of an auction's offer, with what it was computed from (Art. 27.1)."""

    class Source(models.TextChoices):
        ENTERED = "entered", _("Entered by the operator")
        FILE = "file", _("Uploaded by the operator")
        STANDING = "standing", _("The product's standing figures")

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="+", db_index=False)
    version = models.PositiveIntegerField()
    source = models.CharField(max_length=20, choices=Source, default=Source.ENTERED)
    offered = ArrayField(models.PositiveIntegerField())
    # MW for each slot, or empty. With an NTC, the offer is computed from these five.
    ntc = ArrayField(models.IntegerField(), default=list)
    nominated = ArrayField(models.IntegerField(), default=list)  # net, on this portal
    reserved = ArrayField(models.IntegerField(), default=list)  # rights that may yet be nominated
    schedules = ArrayField(models.IntegerField(), default=list)  # net, made elsewhere
    security_limit = ArrayField(models.IntegerField(), default=list)
    note = models.TextField(blank=True)
    published_at = models.DateTimeField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["auction", "version"], name="one_offer_per_version")
        ]
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"{self.auction} version {self.version}"

    def get_absolute_url(self) -> str:
        return reverse("specification", args=[self.auction.code, self.version])
