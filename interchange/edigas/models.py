"""The names that members' own systems give to what they send, for later documents to use."""

from functools import cached_property

import msgspec
from django.db import models

from auctions.gas_bids.lines import Line
from auctions.lifecycle.models import Auction
from interchange.edigas.codes import ID_LENGTH
from portal.db import PartiesModel, SealedModel, append_only


class BidDocument(SealedModel):
    """One version of an AUCBID. It is one bid of the company's set."""

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="+")
    identification = models.CharField(max_length=ID_LENGTH)
    version = models.PositiveSmallIntegerField()
    bidder = models.CharField(max_length=ID_LENGTH)
    packed = models.JSONField(null=True)  # None: cancelled

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["organisation", "identification", "version"], name="one_bid_document"
            )
        ]
        triggers = [append_only()]

    def __str__(self) -> str:
        return self.identification

    @cached_property
    def line(self) -> Line | None:
        return msgspec.convert(self.packed, Line) if self.packed else None


class Alias(PartiesModel):
    """A member's own name for an auction, a surrender or a trade. The latest counts."""

    class Kind(models.TextChoices):
        AUCTION = "auction"
        SURRENDER = "surrender"
        TRADE = "trade"

    kind = models.CharField(max_length=10, choices=Kind)
    given_by = models.CharField(max_length=16)  # an EIC
    name = models.CharField(max_length=ID_LENGTH, db_index=True)
    subject_id = models.BigIntegerField(db_index=True)

    def __str__(self) -> str:
        return self.name
