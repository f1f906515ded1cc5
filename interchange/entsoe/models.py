from django.contrib.postgres.fields import ArrayField
from django.db import models

from auctions.bidding.models import BidSet
from interchange.exchange.models import ID_LENGTH
from portal.db import SealedModel, append_only


class BidSource(SealedModel):
    """What a bidder's system calls a set's bids, so that its results can quote those names."""

    bid_set = models.OneToOneField(BidSet, models.PROTECT, related_name="+")
    document_id = models.CharField(max_length=ID_LENGTH)
    revision = models.PositiveSmallIntegerField()
    series = ArrayField(models.TextField())  # of each bid, in the set's order

    class Meta:
        triggers = [append_only()]
