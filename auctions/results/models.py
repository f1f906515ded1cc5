from decimal import Decimal
from functools import cached_property

import msgspec
from django.contrib.postgres.fields import ArrayField
from django.db import models

from auctions.bidding.models import BidSet
from auctions.lifecycle.models import Auction
from portal.db import TenantModel, amount_field, append_only, exact_field, rate_field
from portal.money import from_cents
from portal.periods import Slot

CurveBid = tuple[int, int, int]  # price in cents, MW asked, MW allocated

_curve_decoder = msgspec.msgpack.Decoder(list[CurveBid])
_awards_decoder = msgspec.msgpack.Decoder(list[int])


class AuctionResult(models.Model):
    """The public result (CH-IT Art. 33.2)."""

    auction = models.OneToOneField(Auction, models.PROTECT, primary_key=True, related_name="result")
    published_at = models.DateTimeField(db_index=True)
    pool = models.BigIntegerField(db_index=True)  # shared by auctions with one credit check
    participants = models.PositiveIntegerField()
    winners = models.PositiveIntegerField()
    congestion_income = amount_field()  # the sum of the amounts due
    highest_price = models.PositiveIntegerField()  # cents

    class Meta:
        triggers = [append_only()]

    def __str__(self) -> str:
        return str(self.auction)

    @property
    def currency(self) -> str:
        return self.auction.currency


class SlotResult(models.Model):
    auction = models.ForeignKey(Auction, models.PROTECT, related_name="+", db_index=False)
    number = models.PositiveSmallIntegerField()
    offered = models.PositiveIntegerField()
    requested = models.PositiveIntegerField()
    allocated = models.PositiveIntegerField()
    price = models.PositiveIntegerField()  # cents
    participants = models.PositiveIntegerField()
    winners = models.PositiveIntegerField()
    packed_curve = models.BinaryField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["auction", "number"], name="one_result_per_slot"),
            models.CheckConstraint(
                condition=models.Q(allocated__lte=models.F("offered")), name="never_oversold"
            ),
        ]
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"{self.auction} slot {self.number}"

    @property
    def slot(self) -> Slot:
        return self.auction.slots[self.number - 1]

    @cached_property
    def curve(self) -> list[CurveBid]:
        """The bids that took part, dearest first, in an order that says nothing of whose."""
        return _curve_decoder.decode(self.packed_curve)

    @property
    def marginal_price(self) -> Decimal:
        return from_cents(self.price)

    @property
    def congestion_income(self) -> Decimal:
        return self.cost_of(self.allocated)

    def cost_of(self, megawatts: int) -> Decimal:
        """Unrounded: only an auction's total is rounded (Art. 33.3)."""
        return self.marginal_price * megawatts * self.auction.slot_hours


class Allocation(TenantModel):
    """One bidder's result (Art. 33.3), with the limit that it was checked against."""

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="+", db_index=False)
    bid_set = models.OneToOneField(BidSet, models.PROTECT, related_name="+")
    packed_awards = models.BinaryField()
    excluded = models.JSONField()  # index of the bid in its set, as text, to the reason
    quantities = ArrayField(models.PositiveIntegerField())  # MW in each slot
    due = amount_field()  # without tax
    credit_limit = exact_field()
    tax_rate = rate_field()
    was_barred = models.BooleanField(default=False)  # not approved at closure: no bid counted

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["auction", "organisation"], name="one_allocation")
        ]
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"{self.organisation} in {self.auction}"

    @property
    def currency(self) -> str:
        return self.auction.currency

    @property
    def volume(self) -> Decimal:
        """MWh."""
        return sum(self.quantities) * self.auction.slot_hours

    @cached_property
    def awards(self) -> list[int]:
        """MW for each bid, in the set's order."""
        return _awards_decoder.decode(self.packed_awards)
