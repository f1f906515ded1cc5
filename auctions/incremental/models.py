from functools import cached_property

from django.conf import settings
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from auctions.gas.models import MAX_QUANTITY, Offer
from auctions.lifecycle.models import Auction, Status
from auctions.points.models import Point
from participants.organisations.models import Organisation
from portal.db import PartiesModel, SealedModel, append_only

MAX_LEVELS, MAX_YEARS = 10, 15
BEFORE_BIDDING = (Status.SETTING, Status.SET, Status.PENDING)
BIDDING = (Status.ACTIVE, Status.PITSTOP, Status.PAUSED)


def year_label(year: int) -> str:
    return f"{year}/{(year + 1) % 100:02}"


def _between(least: int, most: int) -> list[MinValueValidator | MaxValueValidator]:
    return [MinValueValidator(least), MaxValueValidator(most)]


class Project(models.Model):
    """Capacity that is built only if enough is booked. At most one of its levels is."""

    class Kind(models.TextChoices):
        INCREMENTAL = "incremental", _("Incremental capacity auction")
        OPEN_SEASON = "open_season", _("Open season")

    name = models.CharField(_("Name"), max_length=100)
    kind = models.CharField(_("Procedure"), max_length=12, choices=Kind, default="incremental")
    description = models.TextField(_("Description"), max_length=2000, blank=True)
    point = models.ForeignKey(Point, models.PROTECT, related_name="+")
    level_count = models.PositiveSmallIntegerField(
        _("Offer levels"), default=1, validators=_between(1, MAX_LEVELS)
    )
    first_year = models.PositiveSmallIntegerField(
        _("First gas year"),
        validators=_between(2000, 2185),
        help_text=_("The year in which it starts, on 1 October."),
    )
    years = models.PositiveSmallIntegerField(
        _("Gas years"), default=MAX_YEARS, validators=_between(1, MAX_YEARS)
    )
    takes_conditions = models.BooleanField(
        _("Bidders may set conditions"),
        default=False,
        help_text=_("A least number of gas years, and a least quantity in each."),
    )

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("project", args=[self.pk])

    @cached_property
    def operators(self) -> list[Organisation]:
        """All who must agree. Read through their offers, which no tenant's scope narrows."""
        offers = Offer.objects.filter(auction__lot__level__project=self).select_related("operator")
        return [offer.operator for offer in offers.order_by("operator_id").distinct("operator_id")]

    @property
    def gas_years(self) -> range:
        return range(self.first_year, self.first_year + self.years)

    @property
    def years_label(self) -> str:
        return " – ".join(map(year_label, sorted({self.first_year, self.gas_years[-1]})))


class Stage(models.TextChoices):
    PREPARING = "preparing", _("Not open yet")
    BIDDING = "bidding", _("Bidding")
    APPROVAL = "approval", _("Awaiting approval")
    APPROVED = "approved", _("Approved")
    REJECTED = "rejected", _("Rejected")
    CANCELLED = "cancelled", _("Cancelled")


class Level(models.Model):
    """One size of the project, with an auction for each gas year. It is decided as a whole."""

    project = models.ForeignKey(Project, models.PROTECT, related_name="levels", db_index=False)
    number = models.PositiveSmallIntegerField()
    outcome = models.CharField(max_length=10, choices=Stage, blank=True)  # approved or rejected
    reason = models.TextField(blank=True)  # public
    decided_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["number"]
        constraints = [
            models.UniqueConstraint(fields=["project", "number"], name="one_level_per_number"),
            models.UniqueConstraint(
                fields=["project"], condition=Q(outcome="approved"), name="one_approved_level"
            ),
        ]

    def __str__(self) -> str:
        return _("%(project)s, offer level %(number)d") % {
            "project": self.project,
            "number": self.number,
        }

    def get_absolute_url(self) -> str:
        return reverse("level", args=[self.project_id, self.number])

    @cached_property
    def auctions(self) -> list[Auction]:
        """By gas year."""
        found = Auction.objects.filter(lot__level=self).order_by("period_start")
        return list(found.select_related("market", "point", "gas", "lot"))

    @property
    def status(self) -> str:
        statuses = {auction.status for auction in self.auctions}
        if self.outcome:
            return self.outcome
        if statuses & {*BIDDING}:
            return Stage.BIDDING
        if statuses & {*BEFORE_BIDDING}:
            return Stage.PREPARING
        return Stage.APPROVAL if Status.APPROVAL in statuses else Stage.CANCELLED

    def get_status_display(self) -> str:
        return str(Stage(self.status).label)

    @property
    def tone(self) -> str:
        return {"preparing": "info", "bidding": "active"}.get(self.status, self.status)

    @property
    def has_ended(self) -> bool:
        """Whether bidding is over in all of its gas years."""
        return self.status not in (Stage.PREPARING, Stage.BIDDING)


class Lot(models.Model):
    """One gas year of a level."""

    auction = models.OneToOneField(Auction, models.PROTECT, primary_key=True, related_name="lot")
    level = models.ForeignKey(Level, models.PROTECT, related_name="lots")
    gas_year = models.PositiveSmallIntegerField()

    def __str__(self) -> str:
        return year_label(self.gas_year)


class Decision(PartiesModel):
    """An operator's word on a level, which the project's operators see. Its last one stands."""

    class Verdict(models.TextChoices):
        APPROVE = "approve", _("Approves")
        REJECT = "reject", _("Rejects")
        REVOKE = "revoke", _("Has revoked its decision")

    level = models.ForeignKey(Level, models.PROTECT, related_name="+")
    operator = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    verdict = models.CharField(max_length=10, choices=Verdict)
    reason = models.TextField(blank=True)
    decided_at = models.DateTimeField()

    class Meta:
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"{self.operator}: {self.get_verdict_display()}"


class Conditions(SealedModel):
    """What a bidder's bids in a level depend on. The last version counts, and 1 and 1 are none."""

    level = models.ForeignKey(Level, models.PROTECT, related_name="+")
    minimum_years = models.PositiveSmallIntegerField(
        _("Least number of gas years"),
        default=1,
        validators=_between(1, MAX_YEARS),
        help_text=_("If you win fewer, you take none."),
    )
    minimum_quantity = models.BigIntegerField(
        _("Least quantity in a gas year"),
        default=1,
        validators=_between(1, MAX_QUANTITY),
        help_text=_("A gas year in which you win less lapses, and does not count."),
    )
    registered_at = models.DateTimeField()
    registered_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")

    class Meta:
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"Conditions of {self.organisation} in {self.level}"
