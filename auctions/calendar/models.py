from datetime import time
from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from auctions.lifecycle.models import ONE_OFF, SHADOW, Auction, Horizon, product_key
from auctions.lifecycle.specification import MAX_MW
from auctions.network.models import Border
from portal import periods

_RESERVED_CODES = (ONE_OFF, SHADOW, "PRACTICE")


def _megawatts(label: Any, help_text: Any) -> "models.PositiveIntegerField[int | None, int | None]":
    return models.PositiveIntegerField(
        label, null=True, blank=True, validators=[MaxValueValidator(MAX_MW)], help_text=help_text
    )


class Product(models.Model):
    """A recurring auction on a border. It is public, and its times are the market's."""

    border = models.ForeignKey(Border, models.PROTECT, related_name="+", verbose_name=_("Border"))
    seller = models.ForeignKey(
        settings.TIELINE_ORGANISATION_MODEL, models.PROTECT, related_name="+"
    )
    code = models.CharField(
        _("Code"),
        max_length=12,
        help_text=_("Such as ID1 or BASE. It stands in the auctions' codes."),
        validators=[RegexValidator(r"^[A-Z0-9]+\Z", _("Use capitals and digits."))],
    )
    horizon = models.CharField(_("Horizon"), max_length=20, choices=Horizon)
    is_base = models.BooleanField(_("Base product: one slot for the whole period"), default=False)
    delivery_from = models.TimeField(_("Delivery from"), default=time(0))
    delivery_until = models.TimeField(
        _("Delivery until"), default=time(0), help_text=_("00:00 is midnight at the day's end.")
    )

    opens_days_before = models.PositiveSmallIntegerField(
        _("Gate opens, days before delivery"), validators=[MaxValueValidator(366)]
    )
    opens_time = models.TimeField(_("Gate opens at"))
    closes_days_before = models.PositiveSmallIntegerField(_("Gate closes, days before delivery"))
    closes_time = models.TimeField(_("Gate closes at"))
    counts_working_days = models.BooleanField(_("Count these in working days"), default=False)
    days_ahead = models.PositiveSmallIntegerField(
        _("Create each auction, days before its gate opens"),
        default=7,
        validators=[MinValueValidator(1), MaxValueValidator(62)],
        help_text=_("Pre-bids are taken from then on."),
    )
    first_date = models.DateField(_("First delivery day"), null=True, blank=True)
    last_date = models.DateField(_("Last delivery day"), null=True, blank=True)
    is_active = models.BooleanField(_("Create auctions for this product"), default=True)

    standing_offer = _megawatts(_("Standing offer (MW)"), _("Offered in every slot."))
    standing_ntc = _megawatts(
        _("Standing NTC (MW)"), _("Instead: the offer is this, less net earlier schedules.")
    )
    standing_limit = _megawatts(_("Standing security limit (MW)"), _("Caps what the NTC gives."))

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["border", "horizon", "code"],
                name="one_product_per_code",
                violation_error_message=_("This border already has this product."),
            )
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("product", args=[self.pk])

    def clean(self) -> None:
        if faults := {**self._delivery_faults(), **self._gate_faults(), **self._offer_faults()}:
            raise ValidationError(faults)

    @property
    def name(self) -> str:
        return f"{self.border} {self.key}"

    @property
    def key(self) -> str:
        return product_key(self.horizon, self.code)

    @property
    def status(self) -> str:
        return "active" if self.is_active else "stopped"

    def get_status_display(self) -> str:
        return str(_("Running") if self.is_active else _("Stopped"))

    @property
    def window(self) -> tuple[int, int]:
        """Where delivery starts and ends, in clock minutes from the start of the market's day."""
        day_start = self.border.market.day_start
        first, last = (
            periods.clock_minute(clock, starts=day_start)
            for clock in (self.delivery_from, self.delivery_until)
        )
        return first, last or periods.DAY_MINUTES

    def _delivery_faults(self) -> dict[str, Any]:
        faults: dict[str, Any] = {}
        (first, last), minutes = self.window, self.border.market.slot_minutes
        if self.code in _RESERVED_CODES:
            faults["code"] = _("This code is kept for auctions outside the calendar.")
        if self.horizon in (Horizon.MONTHLY, Horizon.YEARLY):
            if not self.is_base:
                faults["is_base"] = _("A monthly or yearly product is a base product.")
            if last - first != periods.DAY_MINUTES:
                faults["delivery_until"] = _("A monthly or yearly product covers whole days.")
        elif last <= first:
            faults["delivery_until"] = _("Delivery must end after it starts.")
        elif first % minutes or last % minutes:
            message = _("Slots last %d minutes, and delivery must start and end with one.")
            faults["delivery_from" if first % minutes else "delivery_until"] = message % minutes
        for name in ("first_date", "last_date"):
            if (day := getattr(self, name)) and not 2000 <= day.year <= 2200:
                faults[name] = _("Enter a date between the years 2000 and 2200.")
        if self.first_date and self.last_date and self.last_date < self.first_date:
            faults["last_date"] = _("The last day must not be before the first.")
        return faults

    def _gate_faults(self) -> dict[str, Any]:
        closes = (-self.closes_days_before, self.closes_time)
        if closes <= (-self.opens_days_before, self.opens_time):
            return {"closes_time": _("The gate must close after it opens.")}
        if closes > (0, self.delivery_from):
            return {"closes_time": _("The gate must close before delivery starts.")}
        return {}

    def _offer_faults(self) -> dict[str, Any]:
        if self.standing_offer is not None and self.standing_ntc is not None:
            return {"standing_ntc": _("Give a standing offer or a standing NTC, not both.")}
        if self.standing_limit is not None and self.standing_ntc is None:
            return {"standing_limit": _("A security limit goes with a standing NTC.")}
        return {}


class Edition(models.Model):
    """The auction that was created for one period of a product. It is never created again."""

    product = models.ForeignKey(Product, models.PROTECT, related_name="+", db_index=False)
    first_date = models.DateField()
    auction = models.OneToOneField(Auction, models.PROTECT, related_name="edition")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["product", "first_date"], name="one_auction_per_period")
        ]

    def __str__(self) -> str:
        return str(self.auction)
