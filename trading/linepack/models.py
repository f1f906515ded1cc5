from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from auctions.mechanisms.linepack import Portfolio
from auctions.points.models import CURRENCY
from participants.organisations.models import Organisation
from portal import formats
from portal.db import PartiesModel, TenantModel, amount_field, append_only, exact_field

UNIT = "kWh"


class Priority(models.TextChoices):
    SMALLEST_FIRST = "smallest_first", _("Smallest percentage imbalance first")
    LARGEST_FIRST = "largest_first", _("Largest percentage imbalance first")


class Service(models.Model):
    """An operator's offer of linepack flexibility. This is public."""

    operator = models.OneToOneField(Organisation, models.PROTECT, related_name="+")
    currency = models.CharField(
        _("Currency of the fees"), max_length=3, default="EUR", validators=[CURRENCY]
    )
    priority = models.CharField(
        _("Order of service"), max_length=20, choices=Priority, default=Priority.SMALLEST_FIRST
    )
    is_open = models.BooleanField(_("Network users may request it"), default=True)

    def __str__(self) -> str:
        return str(self.operator)


class Subscription(PartiesModel):
    """Where a network user stands with one operator's service (Art. 28.ii)."""

    class Status(models.TextChoices):
        REQUESTED = "requested", _("Requested")
        APPROVED = "approved", _("Approved")
        REFUSED = "refused", _("Refused")
        REVOKED = "revoked", _("Revoked")

    operator = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    portfolio = models.CharField(max_length=35)  # a balancing group, or else the user's EIC
    status = models.CharField(max_length=10, choices=Status)
    requested_percent = models.DecimalField(max_digits=5, decimal_places=2)
    requested_at = models.DateTimeField()
    reason = models.TextField(blank=True)  # of a refusal or revocation

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["operator", "organisation"], name="one_linepack_user")
        ]

    def __str__(self) -> str:
        names = {"user": self.organisation, "operator": self.operator}
        return _("%(user)s at %(operator)s") % names

    def get_absolute_url(self) -> str:
        return reverse("linepack-subscription", args=[self.pk])

    @property
    def tone(self) -> str:
        return {"requested": "warning", "approved": "success"}.get(self.status, "error")


class Proportion(models.Model):
    """Of those that have started by a gas day, the last one set holds. Read it by subscription."""

    subscription = models.ForeignKey(Subscription, models.PROTECT, related_name="proportions")
    percent = models.DecimalField(max_digits=5, decimal_places=2)
    start_date = models.DateField()
    set_at = models.DateTimeField()

    class Meta:
        ordering = ["-pk"]
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"{formats.number(self.percent)}\N{NO-BREAK SPACE}%"


class Day(TenantModel):
    """One version of an operator's inputs for a gas day. The one with no `correction` stands."""

    gas_day = models.DateField(db_index=True)
    version = models.PositiveIntegerField()
    corrects = models.OneToOneField("self", models.PROTECT, null=True, related_name="correction")
    offered = models.PositiveBigIntegerField()  # to the long users, and again to the short ones
    positive_fee = exact_field()
    negative_fee = exact_field()
    currency = models.CharField(max_length=3)
    priority = models.CharField(max_length=20, choices=Priority)
    ignored = ArrayField(models.CharField(max_length=16), default=list)  # EICs never approved
    allocated_at = models.DateTimeField()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["organisation", "gas_day", "version"], name="one_linepack_version"
            )
        ]
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"LP-{self.pk:07}"

    def get_absolute_url(self) -> str:
        return reverse("linepack-day", args=[self.pk])


class Allocation(PartiesModel):
    """A user's figures of the day before, and what they gave it."""

    day = models.ForeignKey(Day, models.PROTECT, related_name="allocations")
    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    portfolio = models.CharField(max_length=35)
    entry = models.PositiveBigIntegerField()
    exit = models.PositiveBigIntegerField()
    limit = models.PositiveBigIntegerField()
    proportion = models.DecimalField(max_digits=5, decimal_places=2)  # per cent
    requested = models.PositiveBigIntegerField()
    volume = models.PositiveBigIntegerField()
    unit_fee = exact_field()
    fee = amount_field()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["day", "organisation"], name="one_linepack_allocation")
        ]
        triggers = [append_only()]

    @property
    def figures(self) -> Portfolio:
        user = str(self.organisation_id)
        return Portfolio(user, self.entry, self.exit, self.limit, self.proportion)

    @property
    def imbalance(self) -> int:
        """Above zero the user is long, and the operator takes the volume. Below, it gives it."""
        return self.entry - self.exit

    @property
    def currency(self) -> str:
        return self.day.currency


class Report(models.Model):
    """A month's report has been queued, up to this version of one of its days."""

    last_day = models.OneToOneField(Day, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return formats.month(self.last_day.gas_day)
