"""The contract archive. Nothing in it can be changed or deleted (RBP Art. 12.xiv)."""

from datetime import date
from functools import cached_property

import msgspec
from django.contrib.postgres.indexes import GinIndex
from django.db import models
from django.urls import reverse

from auctions.contracts.terms import Statement
from auctions.gas.models import Runtime
from auctions.mechanisms.gas_calendar.days import gas_day
from participants.organisations.models import Organisation
from portal.db import PartiesModel, TenantModel, amount_field, append_only
from portal.periods import add_months

YEARS_KEPT = 10


class Deal(TenantModel):
    """How a sale ended for one participant, won or lost. It links the contracts of a bundle."""

    reference = models.CharField(max_length=60)
    place_key = models.CharField(max_length=40)
    grade = models.CharField(max_length=140)
    start = models.DateTimeField()
    end = models.DateTimeField()
    quantity = models.PositiveBigIntegerField()
    snapshots = models.JSONField()  # one for each operator
    concluded_at = models.DateTimeField()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["reference", "organisation", "place_key", "grade", "start"], name="one_deal"
            )
        ]
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"{self.organisation} in {self.reference}"

    @cached_property
    def statements(self) -> list[Statement]:
        return msgspec.convert(self.snapshots, list[Statement])

    def number(self, index: int) -> str:
        """Of the contract with the operator at this index (Art. 12.xiii)."""
        return f"GC-{self.pk:07}-{index + 1}"


class Contract(PartiesModel):
    """Capacity that one operator sold to one network user. `statement` has all its terms."""

    number = models.CharField(max_length=20, unique=True)
    deal = models.ForeignKey(Deal, models.PROTECT, related_name="+")
    bundled_with = models.CharField(max_length=60, blank=True)  # the other contract's number
    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    operator = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    reference = models.CharField(max_length=60, db_index=True)
    place_key = models.CharField(max_length=40)
    runtime = models.CharField(max_length=12, choices=Runtime)
    start = models.DateTimeField()
    end = models.DateTimeField()
    quantity = models.PositiveBigIntegerField()
    fee = amount_field()
    currency = models.CharField(max_length=3)
    snapshot = models.JSONField()
    concluded_at = models.DateTimeField()

    class Meta:
        indexes = [GinIndex(fields=["parties"], name="gas_contract_parties")]
        triggers = [append_only()]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("gas-contract", args=[self.number])

    @cached_property
    def statement(self) -> Statement:
        return msgspec.convert(self.snapshot, Statement)

    @property
    def kept_until(self) -> date:
        """At the least. The years count from the end of the service."""
        return add_months(gas_day(max(self.end, self.concluded_at)), 12 * YEARS_KEPT)
