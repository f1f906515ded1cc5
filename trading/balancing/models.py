"""Levels are tenths of a MW and prices are cents, as in `trading.mechanisms.balancing`."""

import hashlib
import json
from datetime import datetime
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from django.conf import settings
from django.contrib.postgres.fields import ArrayField
from django.core.validators import MaxValueValidator, RegexValidator
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from participants.organisations.models import Organisation
from portal.codes import validate_eic
from portal.db import PartiesModel, SealedModel, TenantModel, append_only
from portal.markets.models import Market
from trading.mechanisms import balancing as rules


class Product(models.TextChoices):
    AFRR = "afrr", _("aFRR")
    MFRR = "mfrr", _("mFRR")


class Direction(models.TextChoices):
    UP = "up", _("Upward")
    DOWN = "down", _("Downward")


class Channel(models.TextChoices):
    PAGE = "page", _("Web page")
    API = "api", _("API")
    FILE = "file", _("File")
    MESSAGE = "message", _("XML message")


class Status(models.TextChoices):
    APPLIED = "applied", _("Waiting")
    APPROVED = "approved", _("Approved")
    REFUSED = "refused", _("Refused")
    RETIRED = "retired", _("Retired")


class Area(models.Model):
    """Where one system operator takes balancing energy offers."""

    code = models.SlugField(
        _("Code"), max_length=40, unique=True, help_text=_("Names the area in the API.")
    )
    name = models.CharField(_("Name"), max_length=100)
    market = models.ForeignKey(Market, models.PROTECT, related_name="+")
    operator = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    zone_eic = models.CharField(
        _("Bidding zone's EIC"),
        max_length=16,
        blank=True,
        validators=[validate_eic],
        help_text=_("Reserve bids in XML must name it. Leave it empty if the area spans several."),
    )

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("balancing-area", args=[self.code])


class Timetable(models.Model):
    """An area's dispatch period and gate from a day on. Of two for one day, the later stands."""

    area = models.ForeignKey(Area, models.PROTECT, related_name="timetables")
    applies_from = models.DateField(null=True, blank=True)  # empty: from the start
    period_minutes = models.PositiveSmallIntegerField(
        _("Dispatch period"),
        default=30,
        choices=[(15, _("15 minutes")), (30, _("30 minutes")), (60, _("60 minutes"))],
    )
    gate_minutes = models.PositiveSmallIntegerField(
        _("Gate (minutes)"),
        default=60,
        validators=[MaxValueValidator(2880)],
        help_text=_("Offers for a period close so long before it starts."),
    )

    class Meta:
        ordering = ["pk"]
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"{self.period_minutes}/{self.gate_minutes}"


class PriceLimit(models.Model):
    """A technical decision on the minimum and maximum price (Art. 12.2.5)."""

    area = models.ForeignKey(Area, models.PROTECT, related_name="limits")
    applies_from = models.DateField()
    minimum = models.BigIntegerField()
    maximum = models.BigIntegerField()
    decision = models.CharField(max_length=200)
    issued_at = models.DateTimeField()

    class Meta:
        ordering = ["applies_from", "pk"]
        triggers = [append_only()]

    def __str__(self) -> str:
        return self.decision

    @property
    def terms(self) -> rules.PriceLimits:
        return rules.PriceLimits(self.minimum, self.maximum, self.applies_from)

    @property
    def minimum_price(self) -> Decimal:
        return rules.euros(self.minimum)

    @property
    def maximum_price(self) -> Decimal:
        return rules.euros(self.maximum)


class Entity(PartiesModel):
    """A balancing service entity. Its provider and its area's operator see it."""

    class Kind(models.TextChoices):
        GENERATING_UNIT = "generating_unit", _("Generating unit")
        RES_PORTFOLIO = "res_portfolio", _("Dispatchable RES portfolio")
        LOAD_PORTFOLIO = "load_portfolio", _("Dispatchable load portfolio")
        STORAGE = "storage", _("Storage")

    area = models.ForeignKey(Area, models.PROTECT, related_name="+")
    provider = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    code = models.CharField(
        _("Code"),
        max_length=30,
        validators=[
            RegexValidator(r"^[A-Z0-9][A-Z0-9_-]*\Z", _("Use letters, digits, - and _ only."))
        ],
    )
    name = models.CharField(_("Name"), max_length=100)
    kind = models.CharField(_("Type"), max_length=20, choices=Kind)
    capacity = models.PositiveIntegerField()
    technical_minimum = models.PositiveIntegerField()
    # [until, capacity, technical minimum], oldest first, so that past merit orders do not move.
    earlier_figures = models.JSONField(default=list, blank=True)
    indivisible_approved = models.BooleanField(default=False)
    status = models.CharField(_("Status"), max_length=20, choices=Status)
    reason = models.TextField(blank=True)
    applied_at = models.DateTimeField()
    retired_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["area", "code"],
                condition=Q(status__in=["applied", "approved"]),
                name="one_balancing_entity_per_code",
            )
        ]

    def __str__(self) -> str:
        return self.code

    def get_absolute_url(self) -> str:
        return reverse("balancing-entity", args=[self.pk])

    @property
    def capacity_mw(self) -> Decimal:
        return rules.megawatts(self.capacity)

    @property
    def technical_minimum_mw(self) -> Decimal:
        return rules.megawatts(self.technical_minimum)

    @property
    def is_load_portfolio(self) -> bool:
        return self.kind == self.Kind.LOAD_PORTFOLIO

    def terms(self, at: datetime | None = None) -> rules.Entity:
        """Its figures now, or just before an instant."""
        earlier = (f[1:] for f in self.earlier_figures if at and at <= datetime.fromisoformat(f[0]))
        capacity, minimum = next(earlier, (self.capacity, self.technical_minimum))
        return rules.Entity(
            self.code, capacity, minimum, self.is_load_portfolio, self.indivisible_approved
        )


class IndivisibleApplication(PartiesModel):
    """A provider's request for the right to offer indivisible steps (Art. 12.2.6)."""

    entity = models.ForeignKey(Entity, models.PROTECT, related_name="+")
    justification = models.TextField()
    document_ids = ArrayField(models.UUIDField())
    status = models.CharField(_("Status"), max_length=20, choices=Status)
    reason = models.TextField(blank=True)
    applied_at = models.DateTimeField()
    decided_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("balancing-application", args=[self.pk])

    @property
    def number(self) -> str:
        return f"IND-{self.pk:04}"


class CorruptOffers(Exception):
    """The stored offers are not the ones that were acknowledged."""


class PeriodOffer(NamedTuple):
    steps: list[rules.Step]
    version: int
    """The version that last changed it. Its time ranks equal prices."""
    since: datetime


class OfferSet(SealedModel):
    """One version of an entity's offers for a day, product and direction. The highest counts."""

    entity = models.ForeignKey(Entity, models.PROTECT, related_name="+", db_index=False)
    day = models.DateField(db_index=True)
    product = models.CharField(_("Product"), max_length=4, choices=Product)
    direction = models.CharField(_("Direction"), max_length=4, choices=Direction)
    version = models.PositiveIntegerField()
    packed = models.TextField()
    digest = models.CharField(max_length=64)
    period_count = models.PositiveSmallIntegerField()
    changed = ArrayField(models.PositiveSmallIntegerField())  # the periods that this version set
    channel = models.CharField(max_length=20, choices=Channel)
    registered_at = models.DateTimeField()
    registered_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["entity", "day", "product", "direction", "version"],
                name="one_offer_set_per_version",
            )
        ]
        triggers = [append_only()]

    def __str__(self) -> str:
        return self.receipt

    def get_absolute_url(self) -> str:
        place = [self.entity_id, self.day, self.product, self.direction]
        return reverse("balancing-receipt", args=[*place, self.version])

    @property
    def receipt(self) -> str:
        return self.receipt_of(self.version)

    def receipt_of(self, version: int) -> str:
        """Unique, yet no running number: gaps in one would show how busy the rivals are."""
        kind = f"{self.product}-{self.direction}".upper()
        return f"B-{self.entity_id:04}-{self.day:%y%m%d}-{kind}-{version:03}"

    @cached_property
    def offers(self) -> dict[int, PeriodOffer]:
        if hashlib.sha256(self.packed.encode()).hexdigest() != self.digest:
            raise CorruptOffers(self.receipt)
        return {
            period: PeriodOffer([rules.Step(*s) for s in steps], version, datetime.fromisoformat(t))
            for period, steps, version, t in json.loads(self.packed)
        }

    def pack(self, offers: dict[int, PeriodOffer]) -> None:
        rows = [(n, o.steps, o.version, o.since.isoformat()) for n, o in sorted(offers.items())]
        self.packed = json.dumps(rows, separators=(",", ":"))
        self.digest = hashlib.sha256(self.packed.encode()).hexdigest()
        self.period_count = len(rows)


class Selection(TenantModel):
    """The least-cost selection for one requirement, with all that it was made from."""

    area = models.ForeignKey(Area, models.PROTECT, related_name="+")
    day = models.DateField()
    period = models.PositiveSmallIntegerField()
    start = models.DateTimeField()
    end = models.DateTimeField()
    product = models.CharField(_("Product"), max_length=4, choices=Product)
    direction = models.CharField(_("Direction"), max_length=4, choices=Direction)
    requirement = models.PositiveIntegerField()
    shortfall = models.PositiveIntegerField()
    cost = models.DecimalField(max_digits=20, decimal_places=3)
    entities = models.JSONField()  # entity, provider, receipt, scheduled, level
    blocks = models.JSONField()  # the merit order: a `Block`'s fields, then the quantity taken
    made_at = models.DateTimeField()
    made_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")

    class Meta:
        triggers = [append_only()]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("balancing-selection", args=[self.pk])

    @property
    def number(self) -> str:
        return f"SEL-{self.pk:05}"

    @property
    def requirement_mw(self) -> Decimal:
        return rules.megawatts(self.requirement)

    @property
    def selected_mw(self) -> Decimal:
        return rules.megawatts(self.requirement - self.shortfall)

    @property
    def shortfall_mw(self) -> Decimal:
        return rules.megawatts(self.shortfall)

    @property
    def taken(self) -> list[rules.Accepted]:
        """Every block of the merit order, with the quantity taken of it."""
        return [rules.Accepted(rules.Block(*row[:-1]), row[-1]) for row in self.blocks]
