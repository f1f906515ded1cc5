from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.bidding.serializers import BidSerializer
from auctions.lifecycle.api import AuctionRoute
from auctions.results import queries
from auctions.results.models import Allocation
from auctions.results.outcomes import REASONS, Outcome, Outcomes
from portal.access import Audience, Permission
from portal.api.base import ApiList
from portal.api.fields import Amount, Exact
from portal.money import from_cents


class SlotResultSerializer(serializers.Serializer[Any]):
    slot = serializers.IntegerField(source="number")
    start = serializers.DateTimeField(source="slot.start")
    offered = serializers.IntegerField()
    requested = serializers.IntegerField()
    allocated = serializers.IntegerField()
    price = Amount(source="marginal_price")
    participants = serializers.IntegerField()
    winners = serializers.IntegerField()
    congestion_income = Exact()


class ResultSerializer(serializers.Serializer[Any]):
    code = serializers.CharField(source="result.auction.code")
    published_at = serializers.DateTimeField(source="result.published_at")
    currency = serializers.CharField(source="result.currency")
    participants = serializers.IntegerField(source="result.participants")
    winners = serializers.IntegerField(source="result.winners")
    congestion_income = Amount(source="result.congestion_income", help_text="All amounts due.")
    slots = SlotResultSerializer(many=True)


class CurveBidSerializer(serializers.Serializer[Any]):
    price = Amount()
    quantity = serializers.IntegerField()
    allocated = serializers.IntegerField()


class CurveSerializer(SlotResultSerializer):
    bids = CurveBidSerializer(many=True, read_only=True)


class CaseBidSerializer(BidSerializer):
    participant = serializers.CharField(help_text="A label of this bid alone.")


class CaseSerializer(serializers.Serializer[Any]):
    mechanism = serializers.CharField()
    slot_hours = serializers.CharField()
    offered = serializers.ListField(child=serializers.IntegerField())
    bids = CaseBidSerializer(many=True)


class AllocationSerializer(serializers.Serializer[Any]):
    auction = serializers.CharField(source="auction.code")
    quantities = serializers.ListField(child=serializers.IntegerField(), help_text="MW by slot.")
    volume = Exact(help_text="MWh.")
    due = Amount(help_text="Without tax.")
    currency = serializers.CharField()


class BidOutcomeSerializer(BidSerializer):
    allocated = serializers.IntegerField()
    outcome = serializers.ChoiceField(Outcome.choices)
    excluded = serializers.ChoiceField(list(REASONS), allow_null=True)
    explanation = serializers.CharField()


class ExplainedAllocationSerializer(AllocationSerializer):
    receipt = serializers.CharField(source="bid_set.receipt", help_text="The set that counted.")
    credit_limit = Exact(help_text="At gate closure.")
    bids = BidOutcomeSerializer(many=True, read_only=True)


class Results(AuctionRoute):
    access = {"GET": Audience.PUBLIC}
    serializer_class = ResultSerializer

    @extend_schema(summary="An auction's public results", description="409 until it has closed.")
    def get(self, request: Request, code: str) -> Response:
        auction = self.get_object()
        return self.answer(
            {"result": queries.result_of(auction), "slots": queries.slots_of(auction)}
        )


class Curve(AuctionRoute):
    access = {"GET": Audience.PUBLIC}
    serializer_class = CurveSerializer

    @extend_schema(summary="One slot's anonymous bid curve", operation_id="auctions_curve_retrieve")
    def get(self, request: Request, code: str, number: int) -> Response:
        slot = queries.slot_of(self.get_object(), number)
        bids = [
            {"price": str(from_cents(price)), "quantity": quantity, "allocated": allocated}
            for price, quantity, allocated in slot.curve
        ]
        return Response({**SlotResultSerializer(slot).data, "bids": bids})


class Case(AuctionRoute):
    access = {"GET": Audience.PUBLIC}
    serializer_class = CaseSerializer

    @extend_schema(summary="The bids that took part, as a case for `tieline clear`")
    def get(self, request: Request, code: str) -> Response:
        return Response(queries.anonymous_case(self.get_object()))


class OwnAllocation(AuctionRoute):
    access = {"GET": Permission.VIEW_BIDS}
    serializer_class = ExplainedAllocationSerializer

    @extend_schema(summary="The organisation's result, with the reason for each bid's")
    def get(self, request: Request, code: str) -> Response:
        auction = self.get_object()
        allocation = queries.allocation_of(self.actor.organisation, auction)
        outcomes = Outcomes(allocation, queries.slots_of(auction, curves=True))
        bids = [
            {
                "slot": bid.slot.number,
                "price": str(from_cents(bid.price)),
                "quantity": bid.quantity,
                "allocated": bid.allocated,
                "outcome": bid.status,
                "excluded": bid.excluded,
                "explanation": outcomes.explain(bid),
            }
            for slot in outcomes.by_slot
            for bid in slot.bids
        ]
        return Response({**self.get_serializer(allocation).data, "bids": bids})


@extend_schema_view(get=extend_schema(summary="The organisation's results, newest first"))
class OwnAllocations(ApiList):
    access = {"GET": Permission.VIEW_BIDS}
    queryset = Allocation.objects.none()
    serializer_class = AllocationSerializer
    filterset_class = queries.ResultFilters

    def get_queryset(self) -> QuerySet[Allocation]:
        return queries.allocations(self.actor.organisation)
