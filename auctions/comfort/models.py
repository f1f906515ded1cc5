from datetime import date
from functools import cached_property

import msgspec
from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from auctions.gas.models import CLOCKS, UNITS, Mechanism, Runtime
from auctions.gas_bids.lines import Line
from auctions.gas_bids.terms import PRICED, takes_roll_over
from auctions.lifecycle.models import Auction
from auctions.mechanisms.gas_calendar import ZONE, gas_day
from auctions.points.models import Point
from participants.organisations.models import Organisation
from portal import time
from portal.db import SealedModel

# Two comfort bids with all these in common would bid in the same auctions.
PRODUCT = ("point", "operator", "mechanism", "runtime", "is_firm", "own_quality", "unit")
DATES = ("valid_from_date", "valid_until_date", "delivery_from_date", "delivery_until_date")
PARAMETERS = (*PRODUCT, *DATES, "premium_unit")

_STATUSES = {
    "empty": (_("No bids yet"), "warning"),
    "passive": (_("Passive"), ""),
    "scheduled": (_("Not valid yet"), "info"),
    "active": (_("Active"), "success"),
    "expired": (_("Expired"), ""),
}


def today() -> date:
    return time.now().astimezone(ZONE).date()


class ComfortBid(SealedModel):
    """A comfort product with its bids (RBP Art. 19.iii). They are placed as an auction opens."""

    point = models.ForeignKey(Point, models.PROTECT, related_name="+", verbose_name=_("Point"))
    operator = models.ForeignKey(  # None: bundled
        Organisation, models.PROTECT, null=True, blank=True, related_name="+"
    )
    mechanism = models.CharField(_("Mechanism"), max_length=30, choices=Mechanism)
    runtime = models.CharField(_("Product"), max_length=12, choices=Runtime)
    is_firm = models.BooleanField(_("Firm, not interruptible"), default=True)
    own_quality = models.CharField(
        _("Operator's own quality"),
        max_length=60,
        blank=True,
        help_text=_("Only for a non-standard quality, as its auctions name it."),
    )
    unit = models.CharField(
        _("Unit"), max_length=10, choices=[(unit, unit) for unit in UNITS], default="kWh/h"
    )
    premium_unit = models.CharField(
        _("Premiums are in"),
        max_length=3,
        default="EUR",
        help_text=_("The auctions' currency, or % where they take premiums in per cent."),
    )
    valid_from_date = models.DateField(_("For auctions that open from"))
    valid_until_date = models.DateField(_("For auctions that open until"))
    delivery_from_date = models.DateField(_("Only delivery from gas day"), null=True, blank=True)
    delivery_until_date = models.DateField(_("Only delivery until gas day"), null=True, blank=True)

    packed = models.JSONField(default=list, blank=True)
    roll_over = models.BooleanField(default=False)
    is_active = models.BooleanField(default=True)
    version = models.PositiveIntegerField(default=0)
    changed_at = models.DateTimeField()
    changed_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, related_name="+", db_index=False
    )

    def __str__(self) -> str:
        return f"{self.point}: {self.product_label}"

    def get_absolute_url(self) -> str:
        return reverse("comfort-bid", args=[self.pk])

    @property
    def reference(self) -> str:
        return f"Comfort bid {self.pk}"

    @property
    def product_label(self) -> str:
        quality = self.own_quality or (_("Firm") if self.is_firm else _("Interruptible"))
        return f"{self.get_runtime_display()} · {quality}"

    @property
    def seller_label(self) -> str:
        return str(self.operator or _("Bundled"))

    @cached_property
    def lines(self) -> list[Line]:
        return msgspec.convert(self.packed, list[Line])

    @property
    def is_clock(self) -> bool:
        return self.mechanism in CLOCKS

    @property
    def is_priced(self) -> bool:
        return self.mechanism in PRICED

    @property
    def takes_roll_over(self) -> bool:
        return takes_roll_over(self.mechanism, self.runtime)

    @cached_property
    def status(self) -> str:
        day = today()
        if day > self.valid_until_date:
            return "expired"
        if not self.packed:
            return "empty"
        if not self.is_active:
            return "passive"
        return "scheduled" if day < self.valid_from_date else "active"

    @property
    def tone(self) -> str:
        return _STATUSES[self.status][1]

    def get_status_display(self) -> str:
        return str(_STATUSES[self.status][0])

    @property
    def delivery(self) -> tuple[date, date]:
        return self.delivery_from_date or date.min, self.delivery_until_date or date.max

    def matches(self, auction: Auction) -> bool:
        gas, (first, last) = auction.gas, self.delivery
        return (
            (self.point_id, self.mechanism) == (auction.point_id, auction.mechanism)
            and self.operator_id == (None if gas.is_bundled else auction.seller_id)
            and (self.runtime, self.is_firm, self.unit) == (gas.runtime, gas.is_firm, gas.unit)
            and self.own_quality.casefold() == gas.own_quality.casefold()
            and self.valid_from_date <= opening_day(auction) <= self.valid_until_date
            and first <= gas_day(auction.period_start)
            and gas_day(auction.period_end - auction.period_end.resolution) <= last
        )


def opening_day(auction: Auction) -> date:
    return auction.gas.starts_at.astimezone(ZONE).date()
