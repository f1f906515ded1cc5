from collections.abc import Callable
from datetime import date, datetime, time
from decimal import Decimal
from typing import Any
from zoneinfo import ZoneInfo

import pgtrigger
from django.contrib.postgres.fields import ArrayField
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import F, Q
from django.urls import reverse
from django.utils.dates import WEEKDAYS
from django.utils.translation import gettext_lazy as _

from auctions.network.models import BorderOperator
from participants.access.models import Certificate
from participants.collateral.credit import CURRENCY
from participants.organisations.models import User
from portal import formats
from portal.db import SealedModel, TenantModel, amount_field, append_only, rate_field
from portal.markets.models import Market
from portal.money import ZERO, from_cents

PRICE_BOUNDS = [MinValueValidator(Decimal(-100_000)), MaxValueValidator(Decimal(100_000))]


class Profile(models.TextChoices):
    BASELOAD = "baseload", _("Baseload")
    PEAKLOAD = "peakload", _("Peakload")


class Side(models.TextChoices):
    BUY = "buy", _("Buy")
    SELL = "sell", _("Sell")


def monday_to_friday() -> list[int]:
    return [1, 2, 3, 4, 5]


def product_name(profile: str, day: date) -> str:
    return f"{Profile(profile).label} {formats.dated(day, 'D j M Y')}"


class Venue(models.Model):
    """Continuous trading in a market: its timetable and its limits."""

    market = models.OneToOneField(Market, models.PROTECT, related_name="+")
    opens = models.TimeField(
        _("Sessions open at"), default=time(8), help_text=_("In the market's time zone.")
    )
    closes = models.TimeField(
        _("Sessions close at"),
        default=time(17),
        help_text=_("A time that is not after the opening lies on the next day."),
    )
    weekdays = ArrayField(
        models.PositiveSmallIntegerField(choices=[(n + 1, name) for n, name in WEEKDAYS.items()]),
        verbose_name=_("Trading days"),
        default=monday_to_friday,
    )
    trades_on_holidays = models.BooleanField(
        _("Sessions also run on the market's public holidays"), default=False
    )
    days_ahead = models.PositiveSmallIntegerField(
        _("Delivery days on offer"),
        default=3,
        validators=[MinValueValidator(1), MaxValueValidator(7)],
        help_text=_("From the first day that starts after the session."),
    )
    max_quantity = models.PositiveIntegerField(
        _("Largest order (MW)"),
        default=1000,
        validators=[MinValueValidator(1), MaxValueValidator(5000)],
    )
    min_price = amount_field(
        verbose_name=_("Lowest price (EUR/MWh)"), default=Decimal(-500), validators=PRICE_BOUNDS
    )
    max_price = amount_field(
        verbose_name=_("Highest price (EUR/MWh)"), default=Decimal(4000), validators=PRICE_BOUNDS
    )
    allows_password = models.BooleanField(
        _("Users may sign for a session with their password"),
        default=False,
        help_text=_("Otherwise it takes a passkey or a certificate."),
    )
    is_running = models.BooleanField(
        _("The timetable is running"),
        default=True,
        help_text=_("Without this, no further session opens."),
    )

    def __str__(self) -> str:
        return self.market.name

    def get_absolute_url(self) -> str:
        return reverse("trading-desk", args=[self.market.code])

    def clean(self) -> None:
        if self.max_price <= self.min_price:
            raise ValidationError({"max_price": _("The highest price must be above the lowest.")})

    # To the conditions for taking part, a venue is a place that no system operator runs.
    @property
    def place_key(self) -> str:
        return f"venue:{self.pk}"

    @property
    def operators(self) -> models.QuerySet[Any]:
        return BorderOperator.objects.none()


class TradingSession(models.Model):
    class Status(models.TextChoices):
        SCHEDULED = "scheduled", _("Scheduled")
        OPEN = "open", _("Open")
        CLOSED = "closed", _("Closed")
        CANCELLED = "cancelled", _("Cancelled")

    UNFINISHED = (Status.SCHEDULED, Status.OPEN)

    venue = models.ForeignKey(Venue, models.PROTECT, related_name="sessions")
    trading_date = models.DateField()
    opens_at = models.DateTimeField()
    closes_at = models.DateTimeField()
    status = models.CharField(max_length=10, choices=Status, default=Status.SCHEDULED)
    reason = models.TextField(blank=True)  # for which the platform ended it

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["venue"],
                condition=Q(status__in=["scheduled", "open"]),
                name="one_unfinished_session",
            )
        ]

    def __str__(self) -> str:
        return f"{self.venue}, {formats.day(self.trading_date)}"

    def get_absolute_url(self) -> str:
        return reverse("trading-session", args=[self.pk])

    @property
    def code(self) -> str:
        return f"S{self.pk}-{self.trading_date:%Y%m%d}"

    @property
    def zone(self) -> ZoneInfo:
        return self.venue.market.zone

    @property
    def hours_label(self) -> str:
        return formats.period(self.opens_at, self.closes_at, self.zone)

    @property
    def is_finished(self) -> bool:
        return self.status not in self.UNFINISHED

    def has_ended(self, now: datetime) -> bool:
        return self.is_finished or now >= self.closes_at

    def is_open(self, now: datetime) -> bool:
        """By the time itself, so that a late clock neither delays nor prolongs trading."""
        return self.opens_at <= now and not self.has_ended(now)


class OrderBook(models.Model):
    """One product in one session."""

    session = models.ForeignKey(TradingSession, models.PROTECT, related_name="books")
    profile = models.CharField(max_length=10, choices=Profile)
    delivery_date = models.DateField()
    hours = models.PositiveSmallIntegerField()
    reference = models.CharField(max_length=40, unique=True)  # of the credit that its orders hold
    sequence = models.BigIntegerField(default=0)  # of its latest entry or withdrawal

    class Meta:
        ordering = ["delivery_date", "profile"]

    def __str__(self) -> str:
        return product_name(self.profile, self.delivery_date)

    def get_absolute_url(self) -> str:
        return f"{self.session.venue.get_absolute_url()}?product={self.product}"

    @property
    def product(self) -> str:
        return f"{self.profile}-{self.delivery_date}"


class Signature(TenantModel):
    """A user's authorisation of all orders in one session (Rule 18, section 2)."""

    class Method(models.TextChoices):
        PASSKEY = "passkey", _("Passkey")
        CERTIFICATE = "certificate", _("Client certificate")
        CHALLENGE = "challenge", _("Signed challenge")
        PASSWORD = "password", _("Password")
        SIMULATED = "simulated", _("Simulated")

    session = models.ForeignKey(TradingSession, models.PROTECT, related_name="+")
    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    method = models.CharField(max_length=12, choices=Method)
    certificate = models.ForeignKey(Certificate, models.PROTECT, null=True, related_name="+")
    passkey_id = models.BigIntegerField(null=True)  # no foreign key: a passkey can be removed
    statement = models.TextField()
    proof = models.JSONField(default=dict)  # what lets a third party check the signature
    signed_at = models.DateTimeField()

    class Meta:
        indexes = [models.Index(fields=["session", "user"], name="signature_of_user")]
        triggers = [append_only()]

    def __str__(self) -> str:
        return self.statement


class Order(SealedModel):
    class Type(models.TextChoices):
        GTC = "gtc", _("Valid till cancelled")
        IOC = "ioc", _("Immediate or cancel")
        FOK = "fok", _("Fill or kill")

    class Status(models.TextChoices):
        OPEN = "open", _("In the book")
        FILLED = "filled", _("Filled")
        CANCELLED = "cancelled", _("Rest cancelled")
        KILLED = "killed", _("Killed")
        SELF_MATCH = "self_match", _("Stopped at own order")
        WITHDRAWN = "withdrawn", _("Withdrawn")
        AMENDED = "amended", _("Amended")
        REMOVED = "removed", _("Removed: not eligible")
        EXPIRED = "expired", _("Expired")

    book = models.ForeignKey(OrderBook, models.PROTECT, related_name="+")
    signature = models.ForeignKey(Signature, models.PROTECT, related_name="+")
    side = models.CharField(max_length=4, choices=Side)
    type = models.CharField(max_length=3, choices=Type)
    cents = models.IntegerField()  # for each MWh
    quantity = models.PositiveIntegerField()  # contracts of 1 MW
    tax_rate = rate_field()
    replaces = models.OneToOneField("self", models.PROTECT, null=True, related_name="+")
    ticket = models.UUIDField(null=True)  # of the page's form, so that sending it twice is harmless
    is_simulated = models.BooleanField(default=False)
    sequence = models.BigIntegerField()
    entered_at = models.DateTimeField()

    status = models.CharField(max_length=10, choices=Status)
    left = models.PositiveIntegerField()  # contracts that have not traded
    held = amount_field(default=ZERO)
    withdrawal_sequence = models.BigIntegerField(null=True)
    ended_at = models.DateTimeField(null=True)

    get_side_display: Callable[[], str]
    get_status_display: Callable[[], str]

    class Meta:
        indexes = [
            models.Index(
                fields=["book", "-cents", "sequence"],
                condition=Q(status="open", side="buy"),
                name="best_buys",
            ),
            models.Index(
                fields=["book", "cents", "sequence"],
                condition=Q(status="open", side="sell"),
                name="best_sells",
            ),
        ]
        constraints = [
            models.CheckConstraint(condition=Q(left__lte=F("quantity")), name="order_left"),
            models.UniqueConstraint(
                fields=["organisation", "ticket"],
                condition=Q(ticket__isnull=False),
                name="one_order_per_ticket",
            ),
        ]
        triggers = [
            pgtrigger.Protect(name="kept", operation=pgtrigger.Delete),
            pgtrigger.ReadOnly(
                name="terms_fixed",
                exclude=["status", "left", "held", "withdrawal_sequence", "ended_at"],
            ),
        ]

    def __str__(self) -> str:
        return f"{self.get_side_display()} {self.quantity} MW at {formats.price(self.cents)}"

    @property
    def price(self) -> Decimal:
        return from_cents(self.cents)

    @property
    def traded(self) -> int:
        return self.quantity - self.left

    @property
    def tone(self) -> str:
        tones = {"open": "info", "filled": "success", "self_match": "warning", "removed": "error"}
        return tones.get(self.status, "")


class Trade(models.Model):
    """What every member may know of a trade. Who traded is in its two fills."""

    book = models.ForeignKey(OrderBook, models.PROTECT, related_name="trades")
    side = models.CharField(max_length=4, choices=Side)  # of the incoming order
    cents = models.IntegerField()
    quantity = models.PositiveIntegerField()
    is_simulated = models.BooleanField(default=False)  # one side or both
    traded_at = models.DateTimeField()

    class Meta:
        indexes = [models.Index(fields=["book", "-id"], name="latest_trades")]
        triggers = [append_only()]

    def __str__(self) -> str:
        return self.code

    @property
    def code(self) -> str:
        return f"T{self.pk:07}"

    @property
    def price(self) -> Decimal:
        return from_cents(self.cents)

    @property
    def volume(self) -> int:
        return self.quantity * self.book.hours


class Fill(TenantModel):
    """One participant's side of a trade. Its counterparty is the platform."""

    trade = models.ForeignKey(Trade, models.PROTECT, related_name="+")
    order = models.ForeignKey(Order, models.PROTECT, related_name="+")
    side = models.CharField(max_length=4, choices=Side)
    amount = amount_field()  # owed by the participant, without tax; below zero, owed to it

    currency = CURRENCY

    class Meta:
        constraints = [models.UniqueConstraint(fields=["trade", "side"], name="one_fill_per_side")]
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"{self.trade} {self.side}"

    @property
    def ledger_key(self) -> str:
        return f"trade:{self.trade_id}:{self.side}"
