from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from django.conf import settings
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from auctions.network.models import Border
from auctions.rights import timeline
from portal import formats
from portal.db import TenantModel, amount_field, append_only


class Trigger(models.TextChoices):
    """The only two grounds for a curtailment (CH-IT Art. 38.1)."""

    EMERGENCY = "emergency", _("Emergency situation")
    FORCE_MAJEURE = "force_majeure", _("Force majeure")


class Basis(models.TextChoices):
    HELD = "held", _("Held rights")
    NOMINATED = "nominated", _("Nominated rights")


class Stretch(NamedTuple):
    """Neighbouring slots that were curtailed alike."""

    start: datetime
    end: datetime
    basis: Basis
    before: int
    after: int

    @property
    def curtailed(self) -> int:
        return self.before - self.after


class Curtailment(models.Model):
    """Public (Art. 39.3). Each list has all holders' MW in each quarter-hour of the period."""

    number = models.CharField(max_length=20, unique=True)
    border = models.ForeignKey(Border, models.PROTECT, related_name="+")
    start = models.DateTimeField()
    end = models.DateTimeField(db_index=True)
    trigger = models.CharField(max_length=20, choices=Trigger)
    reason = models.TextField()
    before = ArrayField(models.PositiveIntegerField())
    remaining = ArrayField(models.PositiveIntegerField())  # the capacity that is left to share
    after = ArrayField(models.PositiveIntegerField())
    # So many quarter-hours from the start were past their nomination deadline.
    nominated_quarters = models.PositiveIntegerField()
    position = models.BigIntegerField()  # the last row of the holdings ledger that it saw
    currency = models.CharField(max_length=3)
    ordered_by = models.ForeignKey(
        settings.TIELINE_ORGANISATION_MODEL, models.PROTECT, related_name="+"
    )
    created_at = models.DateTimeField()

    class Meta:
        triggers = [append_only()]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("curtailment", args=[self.number])

    @property
    def period_label(self) -> str:
        return formats.period(self.start, self.end, self.border.market.zone)

    @property
    def volume(self) -> Decimal:
        """MWh curtailed."""
        return timeline.volume(self.before) - timeline.volume(self.after)

    @property
    def stretches(self) -> list[Stretch]:
        return list(self.stretches_of(self.before, self.after))

    def basis(self, quarter: int) -> Basis:
        return Basis.NOMINATED if quarter < self.nominated_quarters else Basis.HELD

    def stretches_of(self, before: list[int], after: list[int]) -> Iterator[Stretch]:
        """Those in which something was lost."""
        columns = zip(map(self.basis, range(len(before))), before, after, strict=True)
        stretches = (Stretch(a, b, *column) for a, b, column in timeline.fold(columns, self.start))
        return (stretch for stretch in stretches if stretch.curtailed)


class Cut(TenantModel):
    """One holder's part in a curtailment, as it was notified (Art. 39.2)."""

    curtailment = models.ForeignKey(Curtailment, models.PROTECT, related_name="+", db_index=False)
    before = ArrayField(models.PositiveIntegerField())
    after = ArrayField(models.PositiveIntegerField())
    reimbursement = amount_field()  # without tax

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["curtailment", "organisation"], name="one_cut")
        ]
        triggers = [append_only()]

    @property
    def currency(self) -> str:
        return self.curtailment.currency

    @property
    def volume_before(self) -> Decimal:
        return timeline.volume(self.before)

    @property
    def volume_after(self) -> Decimal:
        return timeline.volume(self.after)

    @property
    def volume(self) -> Decimal:
        return self.volume_before - self.volume_after

    @property
    def stretches(self) -> list[Stretch]:
        return list(self.curtailment.stretches_of(self.before, self.after))
