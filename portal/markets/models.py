from datetime import time
from zoneinfo import ZoneInfo, available_timezones

import holidays
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from portal.workdays import WorkingCalendar


def validate_time_zone(name: str) -> None:
    if name not in available_timezones():
        raise ValidationError(_("Name a time zone such as Europe/Zurich."))


def validate_holiday_country(code: str) -> None:
    if code not in holidays.list_supported_countries():
        raise ValidationError(_("Give a country's two capital letters, such as LU."))


class Market(models.Model):
    """One rulebook's settings. The defaults are those of the CH-IT intraday allocation rules."""

    class ObligationOrder(models.TextChoices):
        VALUE = "value", _("By bid value (CH-IT Art. 31.5)")
        PRICE = "price", _("By price")

    code = models.SlugField(
        _("Code"), max_length=40, unique=True, help_text=_("Names the market in the API.")
    )
    name = models.CharField(_("Name"), max_length=100)
    time_zone = models.CharField(
        _("Time zone"), max_length=60, default="Europe/Zurich", validators=[validate_time_zone]
    )
    day_start = models.TimeField(_("Delivery day starts at"), default=time(0))
    currency = models.CharField(
        _("Currency"),
        max_length=3,
        default="EUR",
        validators=[RegexValidator(r"^[A-Z]{3}\Z", _("Give three capital letters, such as EUR."))],
    )
    slot_minutes = models.PositiveSmallIntegerField(
        _("Slot length"),
        default=15,
        choices=[(15, _("15 minutes")), (30, _("30 minutes")), (60, _("60 minutes"))],
    )
    notice_minutes = models.PositiveSmallIntegerField(
        _("Minimum notice (minutes)"),
        default=15,
        help_text=_("From publishing a specification to gate closure."),
    )
    offer_alert_minutes = models.PositiveSmallIntegerField(
        _("Alert for a missing offer (minutes)"),
        default=120,
        validators=[MinValueValidator(5)],
        help_text=_("Before the gate is due to open."),
    )
    results_minutes = models.PositiveSmallIntegerField(
        _("Results deadline (minutes)"), default=4, help_text=_("After gate closure.")
    )
    allows_past_delivery = models.BooleanField(
        _("The gate may close after delivery has started"),
        default=False,
        help_text=_("For training markets, and for replaying past auctions."),
    )
    allows_shadow_auctions = models.BooleanField(
        _("Operators may hold shadow auctions"),
        default=False,
        help_text=_("A fallback that takes default bids only. CH-IT has none (Art. 34.6)."),
    )
    allows_late_cancellation = models.BooleanField(
        _("An auction may be cancelled after its results"), default=True
    )
    cancels_after_outage = models.BooleanField(
        _("A gas auction is cancelled if the portal was down at its gate"),
        default=True,
        help_text=_("RBP Art. 9.2.7."),
    )
    bids_per_slot = models.PositiveSmallIntegerField(
        _("Most bids in a slot"),
        default=20,
        validators=[MinValueValidator(1), MaxValueValidator(50)],
        help_text=_("For each participant."),
    )
    distinct_prices = models.BooleanField(
        _("A participant's prices in one slot must differ"), default=True
    )
    obligation_order = models.CharField(
        _("Ranking for the maximum payment obligation"),
        max_length=5,
        choices=ObligationOrder,
        default=ObligationOrder.VALUE,
    )
    holiday_country = models.CharField(
        _("Public holidays of"), max_length=2, default="LU", validators=[validate_holiday_country]
    )
    work_starts = models.TimeField(_("Working hours start at"), default=time(8))
    work_ends = models.TimeField(_("Working hours end at"), default=time(17))

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        if self.work_ends <= self.work_starts:
            raise ValidationError({"work_ends": _("Working hours must end after they start.")})

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    @property
    def calendar(self) -> WorkingCalendar:
        return WorkingCalendar(self.holiday_country, self.zone, self.work_starts, self.work_ends)
