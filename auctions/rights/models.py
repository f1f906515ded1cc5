from datetime import datetime, timedelta
from decimal import Decimal
from functools import cached_property

from django.conf import settings
from django.contrib.postgres.fields import ArrayField
from django.core.validators import MaxValueValidator
from django.db import models
from django.db.models import F, Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from auctions.network.models import Border
from auctions.rights import timeline
from auctions.rights.timeline import Run
from portal import formats
from portal.db import TenantModel, append_only, exact_field


class Kind(models.TextChoices):
    """What moved a holding."""

    ALLOCATION = "allocation", _("Allocation")
    CURTAILMENT = "curtailment", _("Curtailment")
    CANCELLATION = "cancellation", _("Cancellation")
    CONTRACT = "contract", _("Contract")
    TRANSFER = "transfer", _("Transfer of use")
    ASSIGNMENT = "assignment", _("Assignment")
    SURRENDER = "surrender", _("Surrender, resold")
    BUY_BACK = "buy_back", _("Buy-back")


# What moves electricity's rights.
BORDER_KINDS = [(k.value, k.label) for k in (Kind.ALLOCATION, Kind.CURTAILMENT, Kind.CANCELLATION)]


class Holding(TenantModel):
    """A row of the holdings ledger. What somebody holds at an instant is the sum of its rows.

    Rows are written under their place's lock, so at one place their ids run in order of time.
    """

    place_key = models.CharField(max_length=40)
    # Only rows of one grade add up. Empty on a border; for gas, see `contracts.terms.Grade`.
    grade = models.CharField(max_length=140, blank=True, default="")
    start = models.DateTimeField()
    end = models.DateTimeField()
    quantity = models.BigIntegerField()  # signed, in the grade's unit: MW on a border
    price = exact_field()  # as the place quotes it: per MWh on a border
    kind = models.CharField(max_length=20, choices=Kind)
    source = models.CharField(max_length=60)  # an auction's code, or a curtailment's number
    booked_at = models.DateTimeField()

    class Meta:
        constraints = [
            models.CheckConstraint(condition=Q(start__lt=F("end")), name="holding_runs_forward"),
            models.CheckConstraint(condition=~Q(quantity=0), name="holding_moves_something"),
        ]
        indexes = [models.Index(fields=["place_key", "end"]), models.Index(fields=["source"])]
        triggers = [append_only()]


class NominationDeadline(models.Model):
    """Until when a border's rights can be nominated. This is public (CH-IT Art. 36.5)."""

    border = models.OneToOneField(Border, models.CASCADE, primary_key=True, related_name="+")
    lead_minutes = models.PositiveSmallIntegerField(
        _("Minutes before each slot starts"), default=60, validators=[MaxValueValidator(1440)]
    )
    rules = models.CharField(
        _("Nomination rules"),
        max_length=500,
        blank=True,
        help_text=_("The operators' rules that apply, and the agreements that they ask for."),
    )
    # A later deadline does not revive rights that had lapsed under the earlier one.
    closed_through = models.DateTimeField(null=True, blank=True)

    def of(self, slot_start: datetime) -> datetime:
        return slot_start - timedelta(minutes=self.lead_minutes)

    def horizon(self, now: datetime) -> datetime:
        """Slots that start at or before this instant can no longer be nominated."""
        reach = now + timedelta(minutes=self.lead_minutes)
        return max(reach, self.closed_through or reach)


class Nomination(TenantModel):
    """One version of a holder's schedule for a border and day. The last version stands."""

    class Cause(models.TextChoices):
        PAGE = "page", _("Page")
        FILE = "file", _("File")
        API = "api", _("API")
        MESSAGE = "message", _("XML message")
        CURTAILMENT = "curtailment", _("Curtailment")
        CANCELLATION = "cancellation", _("Cancellation")

    border = models.ForeignKey(Border, models.PROTECT, related_name="+", db_index=False)
    day = models.DateField()
    start = models.DateTimeField()
    end = models.DateTimeField(db_index=True)
    version = models.PositiveIntegerField()
    quarters = ArrayField(models.PositiveIntegerField())  # MW in each quarter-hour
    cause = models.CharField(max_length=20, choices=Cause)
    registered_at = models.DateTimeField()
    registered_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+"
    )

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["border", "day", "organisation", "version"], name="one_nomination_version"
            )
        ]
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"{self.border} {self.day} v{self.version}"

    @property
    def runs(self) -> list[Run]:
        return timeline.runs_of(self.quarters, self.start)

    @property
    def quantities(self) -> list[int]:
        """MW in each of the market's slots."""
        return timeline.by_slot(self.quarters, self.border.market.slot_minutes)

    @property
    def volume(self) -> Decimal:
        return timeline.volume(self.quarters)


class RightsDocument(TenantModel):
    """All that a holder could nominate in a period, right after an event (CH-IT Art. 37)."""

    border = models.ForeignKey(Border, models.PROTECT, related_name="+")
    start = models.DateTimeField()
    end = models.DateTimeField()
    kind = models.CharField(max_length=20, choices=BORDER_KINDS)
    source = models.CharField(max_length=60)
    steps = models.JSONField()  # [quarter-hours, MW held, MW that the event added or took]
    position = models.BigIntegerField()  # the last ledger row that it takes in
    issued_at = models.DateTimeField()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["source", "kind", "organisation"], name="one_rights_document"
            )
        ]
        triggers = [append_only()]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("rights-document", args=[self.pk])

    @property
    def number(self) -> str:
        return f"RD-{self.pk:07}"

    @property
    def period_label(self) -> str:
        return formats.period(self.start, self.end, self.border.market.zone)

    @cached_property
    def lines(self) -> list[tuple[Run, int]]:
        """What is held in each stretch, and how the event changed it."""
        lines, start = [], self.start
        for quarters, held, change in self.steps:
            end = start + quarters * timeline.QUARTER
            lines.append((Run(start, end, held), change))
            start = end
        return lines

    @property
    def runs(self) -> list[Run]:
        return [run for run, _change in self.lines]

    @property
    def volume(self) -> Decimal:
        return timeline.volume(quarters * held for quarters, held, _change in self.steps)

    @property
    def change(self) -> Decimal:
        return timeline.volume(quarters * change for quarters, _held, change in self.steps)
