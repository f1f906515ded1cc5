from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.gas_bids import queries
from auctions.gas_bids.api import serializers as shapes
from auctions.gas_bids.api.bids import GasRoute
from auctions.gas_bids.models import GasAllocation
from auctions.gas_bids.progress import public_rounds
from auctions.gas_bids.terms import load_offers
from portal.access import Audience, Permission
from portal.api.base import ApiList


class _Priced(ApiList):
    filterset_class = queries.RecordFilters

    def paginate_queryset(self, queryset: Any) -> Any:
        page = super().paginate_queryset(queryset)
        load_offers(row.auction for row in page or ())
        return page


class Rounds(GasRoute):
    access = {"GET": Audience.PUBLIC}
    serializer_class = shapes.GasRoundsSerializer

    @extend_schema(summary="A clock's rounds: each closed one's demand, and the next one's price")
    def get(self, request: Request, code: str) -> Response:
        return self.answer({"results": public_rounds(self.get_object())})


class Result(GasRoute):
    access = {"GET": Audience.PUBLIC}
    serializer_class = shapes.GasResultDetailSerializer

    @extend_schema(summary="A gas auction's public result", description="409 until it has closed.")
    def get(self, request: Request, code: str) -> Response:
        result = queries.result_of(self.get_object())
        rounds = shapes.GasRoundSerializer(public_rounds(result.auction), many=True).data
        slots = [shapes.GasSlotSerializer(result).data]
        return Response({**self.get_serializer(result).data, "slots": slots, "rounds": rounds})


@extend_schema_view(get=extend_schema(summary="Public gas results, newest first"))
class Results(_Priced):
    access = {"GET": Audience.PUBLIC}
    queryset = queries.results()
    serializer_class = shapes.GasResultSerializer


class OwnAllocation(GasRoute):
    access = {"GET": Permission.VIEW_BIDS}
    serializer_class = shapes.GasAllocationSerializer

    @extend_schema(summary="The company's gas result, with the reason for each bid's")
    def get(self, request: Request, code: str) -> Response:
        auction = queries.result_of(self.get_object()).auction
        own = queries.allocations(self.actor.organisation)
        return self.answer(get_object_or_404(own, auction=auction))


@extend_schema_view(get=extend_schema(summary="The company's gas results, newest first"))
class OwnAllocations(_Priced):
    access = {"GET": Permission.VIEW_BIDS}
    queryset = GasAllocation.objects.none()
    serializer_class = shapes.GasAllocationSerializer

    def get_queryset(self) -> QuerySet[GasAllocation]:
        return queries.allocations(self.actor.organisation)
