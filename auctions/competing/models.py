from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from auctions.gas.models import MAX_QUANTITY, UNITS, Runtime
from auctions.lifecycle.models import Auction, gas_period_label
from auctions.points.models import Point
from participants.organisations.models import Organisation

_SHARED = [MinValueValidator(1), MaxValueValidator(MAX_QUANTITY)]


class Matching(models.Model):
    """Points whose auctions of one product draw on one capacity of the operator on side 1."""

    name = models.CharField(_("Name"), max_length=80)
    operator = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    points = models.ManyToManyField(Point, related_name="+")
    runtime = models.CharField(_("Product"), max_length=12, choices=Runtime)
    is_firm = models.BooleanField(_("Firm, not interruptible"), default=True)
    unit = models.CharField(
        _("Unit"), max_length=10, choices=[(unit, unit) for unit in UNITS], default="kWh/h"
    )
    shared = models.BigIntegerField(
        _("Shared capacity"),
        validators=_SHARED,
        help_text=_("The most that the auctions of one period and one date sell together."),
    )
    is_active = models.BooleanField(_("Active"), default=True)

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("matching", args=[self.pk])

    @property
    def product_label(self) -> str:
        return f"{self.get_runtime_display()} · {_('Firm') if self.is_firm else _('Interruptible')}"

    @property
    def status(self) -> str:
        return "active" if self.is_active else "stopped"

    def get_status_display(self) -> str:
        return str(_("Active") if self.is_active else _("Stopped"))


class Competition(models.Model):
    """The auctions of a matching that sell one period and open at one instant."""

    matching = models.ForeignKey(Matching, models.PROTECT, related_name="+", db_index=False)
    period_start = models.DateTimeField()
    period_end = models.DateTimeField()
    opens_at = models.DateTimeField()  # as planned
    shared = models.BigIntegerField(_("Shared capacity"), validators=_SHARED)
    # The round of a clock in which demand first fitted the shared capacity.
    parted_in = models.PositiveSmallIntegerField(null=True, blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["matching", "period_start", "period_end", "opens_at"],
                name="one_competition_per_date",
            )
        ]

    def __str__(self) -> str:
        return f"{self.matching}: {self.period_label}"

    def get_absolute_url(self) -> str:
        return reverse("competition", args=[self.pk])

    @property
    def period_label(self) -> str:
        return gas_period_label(self.period_start, self.period_end)


class Competitor(models.Model):
    auction = models.OneToOneField(
        Auction, models.PROTECT, primary_key=True, related_name="competitor"
    )
    competition = models.ForeignKey(Competition, models.PROTECT, related_name="competitors")

    def __str__(self) -> str:
        return str(self.auction)
