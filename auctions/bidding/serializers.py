"""The bid routes' shapes. Those of requests only describe: `rules` reads the bids."""

from collections.abc import Sequence
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from auctions.bidding.changes import compare
from auctions.bidding.models import BidSet, PackedBids, in_reading_order
from auctions.mechanisms.explicit import Bid
from auctions.proofs.serializers import SignedReceiptSerializer
from portal.api.fields import Amount
from portal.api.schema import FaultSerializer
from portal.money import from_cents

REPLACES = "Refuse with 409 `stale_version` unless this is the current version (0 for none)."


def written(bids: Sequence[Bid]) -> list[dict[str, Any]]:
    return [
        {"slot": slot, "price": str(from_cents(price)), "quantity": quantity}
        for slot, price, quantity in in_reading_order(bids)
    ]


def written_changes(before: Sequence[Bid], after: Sequence[Bid]) -> list[dict[str, Any]]:
    def side(bid: Bid | None) -> dict[str, Any] | None:
        return written([bid])[0] if bid else None

    return [
        {"change": each.kind, "before": side(each.before), "after": side(each.after)}
        for each in compare(before, after)
    ]


class BidSerializer(serializers.Serializer[Any]):
    slot = serializers.IntegerField(min_value=1)
    price = serializers.DecimalField(8, 2, help_text="Per MWh, zero or more.")
    quantity = serializers.IntegerField(min_value=1, help_text="Whole MW.")


class SubmissionSerializer(serializers.Serializer[Any]):
    bids = BidSerializer(many=True)
    replaces = serializers.IntegerField(required=False, help_text=REPLACES)


class FileSubmissionSerializer(serializers.Serializer[Any]):
    file = serializers.FileField(help_text="CSV, TSV, xlsx, xls or ods.")
    replaces = serializers.IntegerField(required=False, help_text=REPLACES)


class AssessmentSerializer(serializers.Serializer[Any]):
    obligation = Amount(help_text="The maximum payment obligation, with tax.")
    limit = Amount(help_text="The credit limit that is free for this auction.")
    warnings = FaultSerializer(many=True)


class AcknowledgementSerializer(AssessmentSerializer):
    version = serializers.IntegerField()
    receipt = serializers.CharField()
    registered_at = serializers.DateTimeField()
    bid_count = serializers.IntegerField()
    digest = serializers.CharField()
    signed_receipt = SignedReceiptSerializer(required=False, help_text="Not for default bids.")


class BidChangeSerializer(serializers.Serializer[Any]):
    change = serializers.ChoiceField(["added", "changed", "removed", "unchanged"])
    before = BidSerializer(allow_null=True)
    after = BidSerializer(allow_null=True)


class CheckSerializer(AssessmentSerializer):
    errors = FaultSerializer(many=True)  # type: ignore[assignment]
    bids = BidSerializer(many=True, help_text="As read. Empty if there are errors.")
    version = serializers.IntegerField(
        required=False, help_text="The set that `changes` is against."
    )
    changes = BidChangeSerializer(many=True, required=False, help_text="For a faultless file.")


class BidSetSerializer(serializers.Serializer[PackedBids]):
    version = serializers.IntegerField(help_text="0 before the first submission.")
    receipt = serializers.CharField(allow_null=True)
    registered_at = serializers.DateTimeField(allow_null=True)
    bids = serializers.SerializerMethodField()

    @extend_schema_field(BidSerializer(many=True))
    def get_bids(self, bid_set: PackedBids) -> list[dict[str, Any]]:
        return written(bid_set.bids)


class ReceiptSerializer(serializers.ModelSerializer[BidSet]):
    receipt = serializers.CharField()
    registered_by = serializers.EmailField(source="registered_by.email", allow_null=True)
    obligation = Amount()

    class Meta:
        model = BidSet
        fields = [
            "version",
            "receipt",
            "registered_at",
            "registered_by",
            "channel",
            "bid_count",
            "obligation",
            "digest",
        ]
