"""What a gas auction has beyond `Auction`. Articles are those of the RBP Operational Rules."""

from decimal import Decimal
from functools import cached_property
from typing import Any, cast

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from auctions.lifecycle.models import Auction
from auctions.mechanisms import tariffs
from auctions.mechanisms.ascending_clock import AscendingClock
from auctions.mechanisms.combined_clock import CombinedClock
from auctions.mechanisms.gas_calendar import CAM_ROUNDS, RoundTiming
from auctions.points.models import Point, Side
from participants.organisations.models import Organisation
from portal.markets.models import Market

MAX_QUANTITY = 10**12


class Mechanism(models.TextChoices):
    ASCENDING_CLOCK = "ascending_clock", _("Ascending clock")
    UNIFORM_PRICE = "uniform_price", _("Uniform price")
    PRO_RATA = "pro_rata", _("Pro rata")
    PAY_AS_BID = "pay_as_bid", _("Pay as bid")
    COMBINED_CLOCK = "combined_clock", _("Combined clock")


MECHANISMS: list[str] = Mechanism.values
CLOCKS = (Mechanism.ASCENDING_CLOCK, Mechanism.COMBINED_CLOCK)


class Runtime(models.TextChoices):
    YEARLY = "yearly", _("Yearly")
    QUARTERLY = "quarterly", _("Quarterly")
    MONTHLY = "monthly", _("Monthly")
    DAILY = "daily", _("Daily")
    WITHIN_DAY = "within_day", _("Within-day")
    FREE = "free", _("Free duration")


class Arrangement(models.TextChoices):
    """How an auction depends on other auctions or points. An ordinary one has none."""

    COMPETING = "competing", _("Competing")
    INCREMENTAL = "incremental", _("Incremental")
    ROUTE = "route", _("Route")


SHORT_RUNTIMES = (Runtime.DAILY, Runtime.WITHIN_DAY)
# Art. 10.viii and 11.2
UNITS = (
    *("kWh/h", "kWh/d", "MWh/d", "kWh/m", "m³/h", "m³/d", "kWh", "MWh", "m³", "1000 m³"),
    *("piece", "lot", "bundle", "LNG slot"),
)


def tariff_field(label: Any = None) -> "models.DecimalField[Decimal | None, Decimal | None]":
    return models.DecimalField(label, max_digits=22, decimal_places=10, null=True, blank=True)


class Terms(models.Model):
    """What is sold and how it is priced. A series hands these on to its auctions."""

    class PremiumKind(models.TextChoices):
        ABSOLUTE = "absolute", _("An amount")
        PERCENT = "percent", _("Per cent")

    class Split(models.TextChoices):
        RESERVE_PRICES = "reserve_prices", _("By reserve prices")
        EQUAL = "equal", _("In equal parts")

    runtime = models.CharField(_("Product"), max_length=12, choices=Runtime)
    is_firm = models.BooleanField(_("Firm, not interruptible"), default=True)
    own_quality = models.CharField(
        _("Own quality"),
        max_length=60,
        blank=True,
        help_text=_("Only for a non-standard quality, such as “Firm, temperature-dependent”."),
    )
    unit = models.CharField(
        _("Unit"), max_length=10, choices=[(unit, unit) for unit in UNITS], default="kWh/h"
    )
    premium_kind = models.CharField(
        _("Premiums and steps are"), max_length=10, choices=PremiumKind, default="absolute"
    )
    split = models.CharField(
        _("A bundle's absolute premium is split"),
        max_length=20,
        choices=Split,
        default="reserve_prices",
    )

    class Meta:
        abstract = True

    @property
    def quality(self) -> str:
        return self.own_quality or str(_("Firm") if self.is_firm else _("Interruptible"))

    @property
    def terms(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in TERMS}


TERMS = [field.name for field in Terms._meta.fields]


class Figures(models.Model):
    """What one operator enters (Art. 9.2.1). Prices and absolute steps are in its currency."""

    capacity = models.BigIntegerField(_("Capacity"), null=True, blank=True)  # None: no offer yet
    reserve_price = tariff_field(_("Reserve price"))
    large_step = tariff_field(_("Large step"))  # a combined clock's only step
    small_step = tariff_field(_("Small step"))
    minimum_price = tariff_field(_("Minimum price"))  # where a combined clock stops falling
    premium_basis = tariff_field(_("Premium basis"))
    bid_limit = tariff_field(_("Bid limit (%)"))
    notes = models.TextField(_("Notes"), blank=True)

    class Meta:
        abstract = True

    @property
    def figures(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in FIGURES}


FIGURES = [field.name for field in Figures._meta.fields]


class Series(Terms):
    """A standard product at a point, whose auctions the CAM NC calendar creates (Art. 9.1)."""

    point = models.ForeignKey(Point, models.PROTECT, related_name="+")
    operator = models.ForeignKey(  # None: bundled
        Organisation, models.PROTECT, null=True, blank=True, related_name="+"
    )
    mechanism = models.CharField(_("Mechanism"), max_length=30, choices=Mechanism)
    years_ahead = models.PositiveSmallIntegerField(
        _("Gas years sold on a yearly date"),
        default=1,
        validators=[MinValueValidator(1), MaxValueValidator(15)],
    )
    days_ahead = models.PositiveSmallIntegerField(
        _("Days ahead"),
        help_text=_("Auctions are created this long before they are published."),
        default=7,
        validators=[MinValueValidator(1), MaxValueValidator(366)],
    )
    after_sell_out = models.BooleanField(
        _("Only when the firm auction sells out"),
        default=False,
        help_text=_("For interruptible daily and within-day products (Art. 9.3)."),
    )
    is_active = models.BooleanField(_("Active"), default=True)
    filled_date = models.DateField(null=True, blank=True)  # when its auctions were last created

    def __str__(self) -> str:
        return f"{self.point.code}: {self.get_runtime_display()}, {self.quality}"

    def get_absolute_url(self) -> str:
        return reverse("gas-series", args=[self.pk])

    @property
    def is_short(self) -> bool:
        return self.runtime in SHORT_RUNTIMES

    @property
    def sold_by(self) -> str:
        return str(_("Unbundled, by %s") % self.operator if self.operator else _("Bundled"))

    @property
    def status(self) -> str:
        return "active" if self.is_active else "stopped"

    def get_status_display(self) -> str:
        running = _("After a sell-out") if self.after_sell_out else _("Active")
        return str(running if self.is_active else _("Stopped"))


class StandingOffer(Figures):
    """The figures with which an operator's offer starts in each new auction of a series."""

    series = models.ForeignKey(Series, models.CASCADE, related_name="+")
    operator = models.ForeignKey(Organisation, models.PROTECT, related_name="+")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["series", "operator"], name="one_standing_offer")
        ]


class MovedDate(models.Model):
    """The auctions of one default date are held on another day, throughout a market."""

    market = models.ForeignKey(Market, models.PROTECT, related_name="+")
    runtime = models.CharField(max_length=12, choices=Runtime)
    is_firm = models.BooleanField()
    scheduled_date = models.DateField()
    held_date = models.DateField()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["market", "runtime", "is_firm", "scheduled_date"], name="one_move_per_date"
            )
        ]

    def __str__(self) -> str:
        return f"{self.runtime} {self.scheduled_date}"

    @property
    def quality(self) -> str:
        return str(_("Firm") if self.is_firm else _("Interruptible"))


class GasAuction(Terms):
    """`auction.gas`. The matched parameters are there from Set, and final from Pending."""

    auction = models.OneToOneField(Auction, models.PROTECT, primary_key=True, related_name="gas")
    is_bundled = models.BooleanField()
    arrangement = models.CharField(max_length=12, choices=Arrangement, blank=True)
    caption = models.CharField(max_length=200, blank=True)  # the arrangement, for people
    series = models.ForeignKey(Series, models.PROTECT, null=True, blank=True, related_name="+")
    scheduled_date = models.DateField(null=True, blank=True)  # the calendar's, before any move
    # The bundled auction whose difference this one offers unbundled (Art. 9.2.1.a).
    remainder_of = models.ForeignKey(
        Auction, models.PROTECT, null=True, blank=True, related_name="+"
    )

    first_deadline = models.DateTimeField()
    second_deadline = models.DateTimeField()
    starts_at = models.DateTimeField()  # of round 1; `auction.opens_at` moves with the rounds
    first_round = models.DurationField(default=CAM_ROUNDS.first)
    later_rounds = models.DurationField(default=CAM_ROUNDS.later)
    pit_stop = models.DurationField(default=CAM_ROUNDS.pit_stop)
    around_the_clock = models.BooleanField(default=False)
    void_at = models.DateTimeField()  # if it is still under way then (Art. 9.2.6.b)
    is_void = models.BooleanField(default=False)  # closed, with no result: nothing is allocated
    paused_at = models.DateTimeField(null=True, blank=True)

    currency = models.CharField(max_length=3)  # of an absolute premium, and of totals
    rates = models.JSONField(default=dict, blank=True)  # units for one euro, as strings
    rates_date = models.DateField(null=True, blank=True)
    large_step = tariff_field()
    small_step = tariff_field()
    minimum_price = tariff_field()  # a combined clock's; with steps in per cent, of 100
    bid_limit = models.BigIntegerField(null=True, blank=True)  # for each company, in units

    class Meta:
        indexes = [models.Index(fields=["series", "scheduled_date"], name="gas_editions")]

    def __str__(self) -> str:
        return self.auction.code

    @property
    def offered(self) -> int:
        return self.auction.offered[0]

    @property
    def is_clock(self) -> bool:
        return self.auction.mechanism in CLOCKS

    @property
    def mechanism_label(self) -> str:
        return str(Mechanism(self.auction.mechanism).label)

    @property
    def product_label(self) -> str:
        return " · ".join(filter(None, (self.get_runtime_display(), self.quality, self.caption)))

    @property
    def is_route(self) -> bool:
        return self.arrangement == Arrangement.ROUTE

    @property
    def is_ordinary_capacity(self) -> bool:
        """Existing capacity at one point, which is all that standing orders and remainders mean."""
        return self.arrangement not in (Arrangement.INCREMENTAL, Arrangement.ROUTE)

    @property
    def legs(self) -> dict[Point, list["Offer"]]:
        """The offers at each point, in order. Only a route has more than one point."""
        found: dict[Point, list[Offer]] = {}
        for offer in self.offers:
            found.setdefault(offer.point or cast(Point, self.auction.point), []).append(offer)
        return found

    @property
    def points(self) -> list[Point]:
        return list(self.legs) if self.is_route else [cast(Point, self.auction.point)]

    @property
    def premium_unit(self) -> str:
        return "%" if self.premium_kind == self.PremiumKind.PERCENT else self.currency

    @cached_property
    def offers(self) -> list["Offer"]:
        """One for each selling operator, in the order of `pricing.tariffs`: exit, then entry."""
        found = Offer.objects.filter(auction=self.pk).select_related("operator")
        return list(found.order_by("pk"))

    @property
    def operators(self) -> list[Organisation]:
        return [offer.operator for offer in self.offers]

    @property
    def exchange_rates(self) -> dict[str, Decimal]:
        return {currency: Decimal(rate) for currency, rate in self.rates.items()}

    @property
    def pricing(self) -> tariffs.Pricing:
        return tariffs.Pricing(
            [offer.tariff for offer in self.offers],
            cast(tariffs.PremiumKind, self.premium_kind),
            cast(tariffs.Split, self.split),
            self.currency,
            self.exchange_rates,
        )

    @property
    def reserve_price(self) -> Decimal:
        """All operators' together, in `currency`."""
        return self.pricing.total()

    @property
    def timing(self) -> RoundTiming:
        return RoundTiming(
            self.first_round, self.later_rounds, self.pit_stop, self.around_the_clock
        )

    @property
    def clock(self) -> AscendingClock | CombinedClock:
        """A clock auction's state before round 1. Its premiums are those that `pricing` takes."""
        zero = Decimal(0)
        if self.auction.mechanism == Mechanism.ASCENDING_CLOCK:
            return AscendingClock.start(
                self.offered, self.large_step or zero, self.small_step or zero
            )
        start = Decimal(100) if self.premium_kind == "percent" else self.reserve_price
        floor = min(self.minimum_price or zero, start)
        most = self.bid_limit or None
        return CombinedClock.start(self.offered, start, self.large_step or zero, floor, most)


class Offer(Figures):
    """One operator's side of an auction. It exists from the start, and is public from Set.

    In a bundle `capacity` is what the operator entered, and `gas.offered` is what is auctioned.
    """

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="gas_offers", db_index=False)
    # Only on a route, where an operator has an offer for each of its points (Art. 23.iii).
    point = models.ForeignKey(Point, models.PROTECT, null=True, blank=True, related_name="+")
    operator = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    side = models.CharField(max_length=10, choices=Side)
    currency = models.CharField(max_length=3)
    nomination_id = models.CharField(max_length=35, blank=True)
    version = models.PositiveIntegerField(default=0)  # counts the operator's edits

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["auction", "operator", "point"],
                nulls_distinct=False,
                name="one_offer_per_operator",
            )
        ]

    def __str__(self) -> str:
        return f"{self.auction}: {self.operator}"

    @property
    def key(self) -> str:
        """Its name among the operator's offers."""
        return f"{self.auction.code}/{self.point.code}" if self.point else self.auction.code

    @property
    def seller_label(self) -> str:
        return f"{self.operator.name} ({self.point.name})" if self.point else self.operator.name

    @property
    def tariff(self) -> tariffs.Tariff:
        return tariffs.Tariff(self.reserve_price or Decimal(0), self.currency, self.premium_basis)
