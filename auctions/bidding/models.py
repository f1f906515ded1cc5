import hashlib
from collections.abc import Sequence
from functools import cached_property

import msgspec
from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from auctions.lifecycle.models import Auction
from auctions.mechanisms.explicit import Bid
from auctions.proofs.receipts import Receipted
from portal.db import SealedModel, append_only, exact_field

_decoder = msgspec.msgpack.Decoder(list[Bid])


class CorruptBidSet(Exception):
    """The stored bids are not the ones that were acknowledged."""


class Channel(models.TextChoices):
    PAGE = "page", _("Web page")
    API = "api", _("API")
    FILE = "file", _("File")
    MESSAGE = "message", _("XML message")
    DEFAULT = "default", _("Default bids")
    OPENING = "opening", _("Trimmed at gate opening")


class PackedBids(SealedModel):
    """One row for a whole set: a row for each bid is too slow for the rush before the gate."""

    version = models.PositiveIntegerField()
    packed = models.BinaryField()
    digest = models.CharField(max_length=64)
    bid_count = models.PositiveIntegerField()
    registered_at = models.DateTimeField()
    registered_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", db_index=False
    )

    class Meta:
        abstract = True

    @cached_property
    def bids(self) -> list[Bid]:
        """(slot, price in cents, MW), in the order submitted."""
        if hashlib.sha256(self.packed).hexdigest() != self.digest:
            raise CorruptBidSet(str(self))
        return _decoder.decode(self.packed)

    def pack(self, bids: Sequence[Bid]) -> None:
        self.packed = msgspec.msgpack.encode(bids)
        self.digest = hashlib.sha256(self.packed).hexdigest()
        self.bid_count = len(bids)


class BidSet(PackedBids, Receipted):
    """One version of an organisation's bids in an auction. The highest version counts."""

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="+", db_index=False)
    round = models.PositiveSmallIntegerField()
    obligation = exact_field()  # with tax, when registered
    channel = models.CharField(max_length=20, choices=Channel)

    encoding = "msgpack"

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["auction", "organisation", "version"], name="one_set_per_version"
            )
        ]
        triggers = [append_only()]

    def __str__(self) -> str:
        return self.receipt

    def get_absolute_url(self) -> str:
        return reverse("receipt", args=[self.auction.code, self.version])

    @property
    def receipt(self) -> str:
        """Unique, yet no running number: gaps in one would show how busy the rivals are."""
        return f"R-{self.auction_id:06}-{self.organisation_id:04}-{self.version:03}"

    @property
    def currency(self) -> str:
        return self.auction.currency


def in_reading_order(bids: Sequence[Bid]) -> list[Bid]:
    """By slot, dearest first."""
    return sorted(bids, key=lambda bid: (bid[0], -bid[1]))
