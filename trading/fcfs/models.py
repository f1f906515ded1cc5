from datetime import datetime, timedelta
from decimal import Decimal
from functools import cached_property

from django.contrib.postgres.indexes import GinIndex
from django.core.validators import MaxValueValidator
from django.db import models
from django.db.models import F, Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from auctions.contracts.terms import Grade
from auctions.gas.models import MAX_QUANTITY, UNITS, Runtime, tariff_field
from auctions.lifecycle.models import gas_period_label
from auctions.mechanisms.tariffs import fee
from auctions.points.models import Point, Side
from auctions.rights.timeline import Run
from participants.organisations.models import Organisation
from portal import formats, time
from portal.db import PartiesModel, exact_field

PRODUCTS = [runtime for runtime in Runtime if runtime != Runtime.FREE]
PRICES = [f"{runtime}_price" for runtime in PRODUCTS]
OFFER_STANDS = timedelta(minutes=15)


class Capacity(models.Model):
    """One operator's capacity of one quality at a point, through a period."""

    point = models.ForeignKey(Point, models.PROTECT, related_name="+")
    operator = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    side = models.CharField(max_length=10, choices=Side)
    unit = models.CharField(
        _("Unit"), max_length=10, choices=[(unit, unit) for unit in UNITS], default="kWh/h"
    )
    is_firm = models.BooleanField(_("Firm, not interruptible"), default=True)
    own_quality = models.CharField(
        _("Own quality"),
        max_length=60,
        blank=True,
        help_text=_("Only for a non-standard quality, such as “Firm, temperature-dependent”."),
    )
    start = models.DateTimeField()
    end = models.DateTimeField()

    class Meta:
        abstract = True

    @property
    def grade(self) -> Grade:
        return Grade((self.operator_id,), self.unit, self.is_firm, self.own_quality)

    @property
    def quality(self) -> str:
        return self.grade.quality

    @property
    def period_label(self) -> str:
        return gas_period_label(self.start, self.end)

    def units(self, quantity: int) -> str:
        return f"{formats.number(quantity)} {self.unit}"


class Listing(Capacity):
    """What an operator has for booking, and its tariffs. This is public.

    Every product draws on the one `capacity`. Listings of one grade at a point never overlap.
    """

    capacity = models.PositiveBigIntegerField(
        _("Capacity"),
        help_text=_("What is booked counts towards it. Do not offer it in an auction as well."),
        validators=[MaxValueValidator(MAX_QUANTITY)],
    )
    currency = models.CharField(max_length=3)
    yearly_price = tariff_field(_("Price for a gas year"))
    quarterly_price = tariff_field(_("Price for a quarter"))
    monthly_price = tariff_field(_("Price for a month"))
    daily_price = tariff_field(_("Price for a gas day"))
    within_day_price = tariff_field(_("Price for an hour within the day"))
    information = models.TextField(
        _("Information"), max_length=2000, blank=True, help_text=_("It is shown with each offer.")
    )
    is_open = models.BooleanField(_("Open for booking"), default=True)

    class Meta:
        constraints = [
            models.CheckConstraint(condition=Q(start__lt=F("end")), name="listing_runs_forward")
        ]

    def __str__(self) -> str:
        return f"{self.point.code}: {self.quality}, {self.period_label}"

    def get_absolute_url(self) -> str:
        return reverse("fcfs-listing", args=[self.pk])

    @property
    def run(self) -> Run:
        return Run(self.start, self.end, self.capacity)

    def price(self, runtime: str) -> Decimal | None:
        """For one unit through one period of that product. None: the product is not sold."""
        price: Decimal | None = getattr(self, f"{runtime}_price")
        return price

    @property
    def status(self) -> str:
        return "active" if self.is_open else "stopped"

    def get_status_display(self) -> str:
        return str(_("Open") if self.is_open else _("Stopped"))


class BookingPolicy(models.Model):
    """A TSO's settings (Art. 26.iv–vi). This is public."""

    operator = models.OneToOneField(
        Organisation, models.PROTECT, primary_key=True, related_name="+"
    )
    lead_minutes = models.PositiveIntegerField(
        _("Minutes between a booking and its start, at least"),
        default=180,
        validators=[MaxValueValidator(60 * 24 * 366)],
    )
    offers_part = models.BooleanField(_("Offer a part when too little is free"), default=True)
    offers_other_qualities = models.BooleanField(
        _("Offer other qualities for what is missing"), default=True
    )
    locks_limit = models.BooleanField(_("Lock the fee in the financial limit"), default=True)
    needs_contract = models.BooleanField(_("Ask for the user's contract ID"), default=False)
    takes_upgrades = models.BooleanField(_("Take an upgrade request with a booking"), default=False)

    def __str__(self) -> str:
        return str(self.operator)


SETTINGS = [field.name for field in BookingPolicy._meta.fields[1:]]


class Booking(Capacity, PartiesModel):
    """A request (Art. 26.ii) with its offer. Its operator is a party once it is booked."""

    class Status(models.TextChoices):
        OFFERED = "offered", _("Offered")
        UNAVAILABLE = "unavailable", _("Nothing available")
        EXPIRED = "expired", _("Expired")
        BOOKED = "booked", _("Booked")

    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    runtime = models.CharField(max_length=12, choices=Runtime)
    quantity = models.PositiveBigIntegerField()  # as requested
    requested_at = models.DateTimeField()
    valid_until = models.DateTimeField(null=True)  # None: nothing could be offered
    booked_at = models.DateTimeField(null=True)
    balancing_group = models.CharField(max_length=35, blank=True)
    contract_id = models.CharField(max_length=60, blank=True)

    class Meta:
        indexes = [GinIndex(fields=["parties"], name="fcfs_booking_parties")]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("fcfs-booking", args=[self.pk])

    @property
    def number(self) -> str:
        return f"FC-{self.pk:07}"

    def status_at(self, now: datetime) -> Status:
        if self.booked_at:
            return self.Status.BOOKED
        if self.valid_until is None:
            return self.Status.UNAVAILABLE
        return self.Status.OFFERED if now < self.valid_until else self.Status.EXPIRED

    @cached_property
    def status(self) -> Status:
        return self.status_at(time.now())

    def get_status_display(self) -> str:
        return str(self.status.label)

    @property
    def tone(self) -> str:
        return {"offered": "info", "booked": "success"}.get(self.status, "")

    @property
    def booked(self) -> int:
        return sum(line.quantity for line in self.lines.all() if line.is_booked)


class Line(models.Model):
    """One quality in an offer. Reach it through its booking, which has the scope."""

    booking = models.ForeignKey(Booking, models.PROTECT, related_name="lines")
    position = models.PositiveSmallIntegerField()  # from 1
    is_firm = models.BooleanField()
    own_quality = models.CharField(max_length=60, blank=True)
    quantity = models.PositiveBigIntegerField()
    unit_price = exact_field()  # for the whole period
    currency = models.CharField(max_length=3)
    information = models.TextField(blank=True)
    is_booked = models.BooleanField(default=False)

    class Meta:
        ordering = ["position"]
        constraints = [
            models.UniqueConstraint(fields=["booking", "position"], name="one_line_per_position")
        ]

    def __str__(self) -> str:
        return f"{self.booking.units(self.quantity)} · {self.grade.quality}"

    @property
    def grade(self) -> Grade:
        return self.booking.grade._replace(is_firm=self.is_firm, own_quality=self.own_quality)

    @property
    def fee(self) -> Decimal:
        return fee(self.unit_price, self.quantity)
