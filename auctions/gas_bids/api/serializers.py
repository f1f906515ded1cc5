"""The gas routes' shapes. Bids in a request are only described here: `lines` reads them."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from auctions.bidding.serializers import REPLACES
from auctions.gas_bids import outcomes
from auctions.gas_bids.lines import MAX_BIDS
from auctions.gas_bids.models import GasAllocation, GasBidSet
from auctions.gas_bids.operations import MAX_AUCTIONS
from auctions.proofs.serializers import SignedReceiptField
from portal.api.fields import Amount, BoundedList, Exact
from portal.api.schema import FaultSerializer


class GasBidSerializer(serializers.Serializer[Any]):
    round = serializers.IntegerField(
        required=False, help_text="By default the open one. A later one makes an early bid."
    )
    quantity = serializers.IntegerField(help_text="Whole units.")
    premium = Exact(required=False, help_text="Over the reserve price. Not in a clock or pro rata.")
    minimum = serializers.IntegerField(required=False, help_text="The least that you would take.")
    balancing_group = serializers.CharField(
        source="group", required=False, help_text="Two operators' groups are written `A + B`."
    )


@extend_schema_field(GasBidSerializer(many=True))
class GasBidsField(BoundedList):
    def __init__(self, **options: Any) -> None:
        super().__init__(**{"max_length": MAX_BIDS, **options})


class GasOptionsSerializer(serializers.Serializer[Any]):
    replaces = serializers.IntegerField(
        required=False,
        min_value=0,
        help_text=f"{REPLACES} Without it, a colleague's bids are not replaced.",
    )
    round = serializers.IntegerField(
        required=False, min_value=1, help_text="Refuse with 409 unless this round is open."
    )
    balancing_group = serializers.CharField(
        source="group", required=False, help_text="Replace only this balancing group's bids."
    )
    roll_over = serializers.BooleanField(
        required=False,
        allow_null=True,
        help_text="Place unsuccessful day-ahead bids in the first within-day auction.",
    )


class GasSubmissionSerializer(GasOptionsSerializer):
    bids = GasBidsField(source="entries")


class GasFileSerializer(GasOptionsSerializer):
    file = serializers.FileField(help_text="CSV, TSV, xlsx, xls or ods.")


class GasBatchItemSerializer(GasSubmissionSerializer):
    auction = serializers.CharField()


class GasBatchSerializer(serializers.Serializer[Any]):
    auctions = BoundedList(child=GasBatchItemSerializer(), max_length=MAX_AUCTIONS)


class GasBatchFileSerializer(serializers.Serializer[Any]):
    file = serializers.FileField(help_text="With the column `auction`.")


class GasAmountSerializer(serializers.Serializer[Any]):
    operator = serializers.CharField()
    amount = Amount()
    currency = serializers.CharField()


class GasCheckSerializer(serializers.Serializer[Any]):
    auction = serializers.CharField(source="standing.auction.code")
    bids = GasBidSerializer(source="lines", many=True, help_text="All that would stand.")
    locks = GasAmountSerializer(many=True)
    warnings = serializers.SerializerMethodField()

    @extend_schema_field(FaultSerializer(many=True))
    def get_warnings(self, placement: Any) -> list[dict[str, Any]]:
        return [warning.as_dict() for warning in placement.warnings]


class GasReceiptSerializer(serializers.Serializer[GasBidSet]):
    auction = serializers.CharField(source="auction.code")
    version = serializers.IntegerField()
    receipt = serializers.CharField()
    round = serializers.IntegerField()
    registered_at = serializers.DateTimeField()
    registered_by = serializers.EmailField(source="registered_by.email", allow_null=True)
    channel = serializers.CharField()
    digest = serializers.CharField()
    signed_receipt = SignedReceiptField()
    roll_over = serializers.BooleanField()
    bids = GasBidSerializer(source="lines", many=True)
    locks = GasAmountSerializer(many=True, help_text="At each operator, when registered.")


class GasAcknowledgementSerializer(GasReceiptSerializer):
    warnings = FaultSerializer(many=True, read_only=True)


class GasBatchAnswerSerializer(serializers.Serializer[Any]):
    results = GasAcknowledgementSerializer(many=True)


class GasBatchCheckSerializer(serializers.Serializer[Any]):
    results = GasCheckSerializer(many=True)


class GasRangeSerializer(serializers.Serializer[Any]):
    least = serializers.IntegerField()
    most = serializers.IntegerField()
    rule = serializers.CharField()


class GasStandingSerializer(serializers.Serializer[Any]):
    version = serializers.IntegerField(help_text="0 before the first submission.")
    receipt = serializers.CharField(source="bid_set.receipt", allow_null=True)
    registered_at = serializers.DateTimeField(source="bid_set.registered_at", allow_null=True)
    round = serializers.IntegerField(source="upcoming.number", help_text="Open, or the next.")
    bids = GasBidSerializer(source="lines", many=True, help_text="Early bids included.")
    allowed = GasRangeSerializer(help_text="In a clock for all bids together, otherwise for each.")
    balancing_groups = serializers.SerializerMethodField()
    roll_over = serializers.BooleanField()

    def get_balancing_groups(self, standing: Any) -> list[str]:
        return list(filter(None, standing.groups.names))


class GasRoundSerializer(serializers.Serializer[Any]):
    number = serializers.IntegerField()
    kind = serializers.CharField(help_text="first, large, small, rising or falling.")
    premium = Exact()
    price = Exact(help_text="All operators' unit prices together, in the auction's currency.")
    offered = serializers.IntegerField()
    demand = serializers.IntegerField(allow_null=True, help_text="Once the round has closed.")
    closed_at = serializers.DateTimeField(allow_null=True)


class GasRoundsSerializer(serializers.Serializer[Any]):
    results = GasRoundSerializer(many=True)


class GasResultSerializer(serializers.Serializer[Any]):
    code = serializers.CharField(source="auction.code")
    point = serializers.CharField(source="auction.point.code")
    mechanism = serializers.CharField(source="auction.mechanism")
    published_at = serializers.DateTimeField()
    is_void = serializers.BooleanField()
    unit = serializers.CharField(source="auction.gas.unit")
    currency = serializers.CharField(source="auction.gas.currency")
    premium_unit = serializers.CharField(source="auction.gas.premium_unit")
    offered = serializers.IntegerField()
    requested = serializers.IntegerField(help_text="In a clock, at the reserve price.")
    allocated = serializers.IntegerField()
    premium = Exact(allow_null=True, help_text="Where winners pay different ones, the lowest.")
    price = Exact(allow_null=True, help_text="The reserve prices with that premium.")
    participants = serializers.IntegerField()
    winners = serializers.IntegerField()


class GasSlotSerializer(serializers.Serializer[Any]):
    requested = serializers.IntegerField()
    allocated = serializers.IntegerField()
    price = Exact(allow_null=True)


class GasResultDetailSerializer(GasResultSerializer):
    slots = GasSlotSerializer(many=True, read_only=True, help_text="One, for the whole period.")
    rounds = GasRoundSerializer(many=True, read_only=True)


class GasOutcomeSerializer(GasBidSerializer):
    allocated = serializers.IntegerField()
    paid = Exact(allow_null=True, help_text="The premium that it pays.")
    reason = serializers.CharField()
    explanation = serializers.CharField(read_only=True)


class GasAllocationSerializer(serializers.Serializer[GasAllocation]):
    auction = serializers.CharField(source="auction.code")
    unit = serializers.CharField(source="auction.gas.unit")
    requested = serializers.IntegerField()
    allocated = serializers.IntegerField()
    fees = serializers.SerializerMethodField(help_text="Owed to each operator, without tax.")
    bids = serializers.SerializerMethodField()

    @extend_schema_field(GasAmountSerializer(many=True))
    def get_fees(self, allocation: GasAllocation) -> Any:
        return GasAmountSerializer(outcomes.fees(allocation), many=True).data

    @extend_schema_field(GasOutcomeSerializer(many=True))
    def get_bids(self, allocation: GasAllocation) -> list[dict[str, Any]]:
        gas = allocation.auction.gas
        return [
            {**GasOutcomeSerializer(each).data, "explanation": outcomes.explain(each, gas)}
            for each in allocation.outcomes
        ]
