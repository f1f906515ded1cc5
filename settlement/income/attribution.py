"""Which border an amount of congestion income belongs to."""

from typing import Any

from django.db.models import BigIntegerField, OuterRef, QuerySet, Subquery
from django.db.models.fields.json import KT
from django.db.models.functions import Cast, Coalesce

from auctions.curtailment.models import Curtailment
from auctions.lifecycle.models import Auction
from participants.ledger.models import Entry


def with_border(entries: QuerySet[Entry]) -> QuerySet[Any]:
    """With `border_id`: the one that the entry names, or that of its auction or curtailment."""
    return entries.annotate(
        border_id=Coalesce(
            Cast(KT("details__border_id"), BigIntegerField()),
            Subquery(Auction.objects.filter(code=OuterRef("reference")).values("border")),
            Subquery(Curtailment.objects.filter(number=OuterRef("reference")).values("border")),
            output_field=BigIntegerField(),
        )
    )
