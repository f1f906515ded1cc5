from collections.abc import Iterator
from typing import Any, NamedTuple

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from auctions.gas.models import MAX_QUANTITY
from auctions.lifecycle.models import Auction
from auctions.points.models import Point
from participants.organisations.models import Organisation
from portal import formats
from portal.db import append_only

FLOW_UNITS = ("kWh/h", "kWh/d", "MWh/d", "kWh/m", "m³/h", "m³/d")
VOLUME_UNITS = ("kWh", "MWh", "m³", "1000 m³")


class OperatorKind(models.TextChoices):
    TSO = "tso", _("Transmission system operator")
    SSO = "sso", _("Storage system operator")
    LSO = "lso", _("LNG terminal operator")


class Service(models.TextChoices):
    INJECTION = "injection", _("Injection")
    WITHDRAWAL = "withdrawal", _("Withdrawal")
    WORKING_VOLUME = "working_volume", _("Working volume")
    PACKAGE = "package", _("Package")
    LNG_SLOT = "lng_slot", _("LNG unloading slot")


FLOWS = (Service.INJECTION, Service.WITHDRAWAL)
PARTS = (*FLOWS, Service.WORKING_VOLUME)
# Art. 11.2 and 27.vi. The first is the usual one.
UNITS_OF: dict[str, tuple[str, ...]] = {
    Service.INJECTION: FLOW_UNITS,
    Service.WITHDRAWAL: FLOW_UNITS,
    Service.WORKING_VOLUME: VOLUME_UNITS,
    Service.PACKAGE: ("bundle", "lot", "piece"),
    Service.LNG_SLOT: ("LNG slot",),
}


class Facility(models.Model):
    """A storage site or an LNG terminal. Running one makes an operator an SSO or an LSO."""

    point = models.OneToOneField(Point, models.PROTECT, primary_key=True, related_name="+")
    operator = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    operator_kind = models.CharField(max_length=3, choices=OperatorKind)

    def __str__(self) -> str:
        return self.point.name

    def get_absolute_url(self) -> str:
        return reverse("facility", args=[self.point.code])

    @property
    def services(self) -> list[Service]:
        is_terminal = self.operator_kind == OperatorKind.LSO
        return [each for each in Service if is_terminal or each != Service.LNG_SLOT]


class Part(NamedTuple):
    """What one unit of a product holds of one service."""

    service: Service
    quantity: int
    unit: str

    def times(self, units: int) -> str:
        return f"{formats.number(self.quantity * units)} {self.unit}"


def _amount(label: Any) -> "models.PositiveBigIntegerField[int | None, int | None]":
    bounds = [MinValueValidator(1), MaxValueValidator(MAX_QUANTITY)]
    return models.PositiveBigIntegerField(label, null=True, blank=True, validators=bounds)


def _unit(label: Any, units: tuple[str, ...]) -> "models.CharField[str, str]":
    choices = [(unit, unit) for unit in units]
    return models.CharField(label, max_length=10, choices=choices, default=units[0])


class Product(models.Model):
    """Its name is the quality of its auctions, so the holdings ledger keeps each product apart.

    It never changes, because contracts and holdings rest on it.
    """

    facility = models.ForeignKey(Facility, models.PROTECT, related_name="products")
    name = models.CharField(_("Name"), max_length=40)
    service = models.CharField(_("Service"), max_length=20, choices=Service)
    unit = models.CharField(_("Unit"), max_length=10)
    is_firm = models.BooleanField(_("Firm, not interruptible"), default=True)
    injection = _amount(_("Injection in each package or slot"))
    injection_unit = _unit(_("Unit of injection"), FLOW_UNITS)
    withdrawal = _amount(_("Withdrawal in each package or slot"))
    withdrawal_unit = _unit(_("Unit of withdrawal"), FLOW_UNITS)
    working_volume = _amount(_("Working volume in each package or slot"))
    working_volume_unit = _unit(_("Unit of working volume"), VOLUME_UNITS)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["facility", "name"], name="one_product_per_name")
        ]
        triggers = [append_only()]

    def __str__(self) -> str:
        return self.name

    @property
    def terms(self) -> dict[str, Any]:
        """As a gas auction or a series takes them."""
        return {"own_quality": self.name, "unit": self.unit, "is_firm": self.is_firm}

    @property
    def contents(self) -> list[Part]:
        """Of one package or slot (Art. 27.vi)."""
        return [
            Part(part, quantity, getattr(self, f"{part}_unit"))
            for part in PARTS
            if (quantity := getattr(self, part))
        ]

    @property
    def flows(self) -> dict[str, Part]:
        """What can be spread over strips, for each unit won (Art. 27.iv)."""
        parts = self.contents or [Part(Service(self.service), 1, self.unit)]
        return {part.service: part for part in parts if part.service in FLOWS}

    def strip_quality(self, service: str) -> str:
        return f"{self.name}: {service} strip"

    def facts(self) -> Iterator[tuple[Any, str]]:
        yield _("Service"), str(self.get_service_display())
        for part in self.contents:
            names = {"service": part.service.label, "unit": self.unit}
            yield _("%(service)s per %(unit)s") % names, part.times(1)


CONTENTS = [name for part in PARTS for name in (part.value, f"{part}_unit")]


class Strip(models.Model):
    """A monthly auction in which each company may take what it won in `parent` (Art. 27.iv)."""

    auction = models.OneToOneField(Auction, models.PROTECT, primary_key=True, related_name="+")
    parent = models.ForeignKey(Auction, models.PROTECT, related_name="+")
    product = models.ForeignKey(Product, models.PROTECT, related_name="+")  # the parent's
    service = models.CharField(max_length=20, choices=Service)

    def __str__(self) -> str:
        return str(self.auction)

    @property
    def part(self) -> Part:
        return self.product.flows[self.service]
