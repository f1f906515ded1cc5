import hashlib
from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

import msgspec
from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from auctions.bidding.models import CorruptBidSet
from auctions.gas_bids.lines import Groups, Line, label
from auctions.lifecycle.models import Auction
from auctions.proofs.receipts import Receipted
from portal.db import SealedModel, TenantModel, append_only, exact_field


class Channel(models.TextChoices):
    PAGE = "page", _("Web page")
    API = "api", _("API")
    FILE = "file", _("File")
    MESSAGE = "message", _("XML message")
    COMFORT = "comfort", _("Comfort bid")
    ROLL_OVER = "roll_over", _("Rolled over from the day-ahead auction")


class Kind(models.TextChoices):
    FIRST = "first", _("Reserve price")
    LARGE = "large", _("Large step")
    SMALL = "small", _("Small step")
    RISING = "rising", _("Rising")
    FALLING = "falling", _("Falling")


class Locked(NamedTuple):
    """What a set of bids locks of the financial limit that one operator granted."""

    operator: str
    amount: Decimal
    currency: str


class Counted(NamedTuple):
    """One company's bids as they counted in a round of a clock."""

    organisation_id: int
    bid_set_id: int
    quantities: list[tuple[Groups, int]]

    @property
    def total(self) -> int:
        return sum(quantity for _groups, quantity in self.quantities)


class Outcome(NamedTuple):
    """What became of one bid."""

    bid_set_id: int
    round: int
    groups: Groups
    quantity: int
    minimum: int
    premium: Decimal
    allocated: int
    paid: Decimal | None  # the premium, if it won anything
    reason: str

    @property
    def group(self) -> str:
        return label(self.groups)


class GasBidSet(SealedModel, Receipted):
    """One version of a company's bids in a gas auction, early bids included. The last counts."""

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="+", db_index=False)
    round = models.PositiveSmallIntegerField()  # in which it was registered
    version = models.PositiveIntegerField()
    packed = models.BinaryField()
    digest = models.CharField(max_length=64)
    bid_count = models.PositiveIntegerField()
    roll_over = models.BooleanField(default=False)  # Art. 14.xiv
    locked = models.JSONField(default=list)
    channel = models.CharField(max_length=20, choices=Channel)
    registered_at = models.DateTimeField()
    registered_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", db_index=False
    )

    encoding = "json"

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["auction", "organisation", "version"], name="one_gas_set_per_version"
            )
        ]
        triggers = [append_only()]

    def __str__(self) -> str:
        return self.receipt

    def get_absolute_url(self) -> str:
        return reverse("gas-receipt", args=[self.auction.code, self.version])

    @property
    def receipt(self) -> str:
        """Unique, yet no running number: gaps in one would show how busy the rivals are."""
        return f"G-{self.auction_id:06}-{self.organisation_id:04}-{self.version:03}"

    @cached_property
    def lines(self) -> list[Line]:
        if hashlib.sha256(self.packed).hexdigest() != self.digest:
            raise CorruptBidSet(self.receipt)
        return msgspec.json.decode(self.packed, type=list[Line])

    @property
    def locks(self) -> list[Locked]:
        """As they were when it was registered."""
        return msgspec.convert(self.locked, list[Locked])

    def pack(self, lines: Sequence[Line]) -> None:
        self.packed = msgspec.json.encode(lines)
        self.digest = hashlib.sha256(self.packed).hexdigest()
        self.bid_count = len(lines)


class GasRound(models.Model):
    """A clock's closed round. All but `packed` is public (Art. 13.xviii)."""

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="+", db_index=False)
    number = models.PositiveSmallIntegerField()
    kind = models.CharField(max_length=10, choices=Kind)
    premium = exact_field()
    offered = models.PositiveBigIntegerField()
    demand = models.PositiveBigIntegerField()
    forces_step = models.BooleanField(default=False)  # competing demand did not fit (Art. 18.v.a)
    closed_at = models.DateTimeField()
    packed = models.JSONField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["auction", "number"], name="one_row_per_gas_round")
        ]
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"{self.auction} round {self.number}"

    @cached_property
    def counted(self) -> list[Counted]:
        """Earliest first."""
        return msgspec.convert(self.packed, list[Counted])


class GasResult(models.Model):
    """The aggregates, which are public (Art. 12.xvi)."""

    auction = models.OneToOneField(Auction, models.PROTECT, related_name="+")
    is_void = models.BooleanField(default=False)  # Art. 9.2.6.b
    offered = models.PositiveBigIntegerField()
    requested = models.PositiveBigIntegerField()  # in a clock, at the reserve price
    allocated = models.PositiveBigIntegerField()
    # Where winners pay different ones, the lowest.
    premium = models.DecimalField(max_digits=30, decimal_places=10, null=True)
    participants = models.PositiveIntegerField()
    winners = models.PositiveIntegerField()
    published_at = models.DateTimeField()

    class Meta:
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"Result of {self.auction}"

    @property
    def price(self) -> Decimal | None:
        """All operators' clearing unit prices together, in the auction's currency."""
        return None if self.premium is None else self.auction.gas.pricing.total(self.premium)


class GasAllocation(TenantModel):
    """A participant's result, won or lost."""

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="+", db_index=False)
    bid_set = models.ForeignKey(GasBidSet, models.PROTECT, related_name="+", db_index=False)
    requested = models.PositiveBigIntegerField()
    allocated = models.PositiveBigIntegerField()
    packed = models.JSONField()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["auction", "organisation"], name="one_gas_allocation_per_bidder"
            )
        ]
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"{self.organisation} in {self.auction}"

    @cached_property
    def outcomes(self) -> list[Outcome]:
        return msgspec.convert(self.packed, list[Outcome])
