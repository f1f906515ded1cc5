from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from portal.access import Audience, Permission
from portal.api.base import ApiDetail, ApiList, ApiView
from trading.congestion import queries
from trading.congestion.models import Surrender
from trading.congestion.surrenders import operations
from trading.secondary import capacity
from trading.secondary import serializers as shapes


class SurrenderInput(shapes.BlockInput, shapes.TraderInput):
    pass


class ReofferSerializer(serializers.Serializer[Any]):
    auction = serializers.CharField(source="auction.code")
    offered = serializers.IntegerField()
    sold = serializers.IntegerField(allow_null=True, help_text="Null until the auction has ended.")


class SurrenderSerializer(shapes.ApprovableSerializer):
    organisation = shapes.TraderSerializer()
    contracts = serializers.SerializerMethodField()
    product = serializers.CharField()
    balancing_groups = serializers.ListField(child=serializers.CharField())
    reoffers = ReofferSerializer(many=True)

    def get_contracts(self, surrender: Surrender) -> list[str]:
        return capacity.numbers(surrender.deal)


class _View(ApiView):
    queryset = Surrender.objects.none()
    serializer_class = SurrenderSerializer

    def get_queryset(self) -> QuerySet[Surrender]:
        return queries.surrenders()


@extend_schema_view(get=extend_schema(summary="List surrenders"))
class Surrenders(_View, ApiList):
    access = {"GET": Audience.MEMBER, "POST": Permission.SURRENDER}
    filterset_class = queries.SurrenderFilters

    @extend_schema(
        summary="Surrender capacity", request=SurrenderInput, responses={201: SurrenderSerializer}
    )
    def post(self, request: Request) -> Response:
        return self.answer(operations.submit(actor=self.actor, **self.read(SurrenderInput)), 201)


@extend_schema_view(get=extend_schema(summary="Read a surrender, and what is sold again of it"))
class Detail(_View, ApiDetail):
    access = {"GET": Audience.MEMBER}


class Withdraw(_View):
    access = {"POST": Permission.SURRENDER}

    @extend_schema(summary="Take back what is not sold of a surrender", request=None)
    def post(self, request: Request, pk: int) -> Response:
        return self.answer(operations.withdraw(actor=self.actor, surrender=self.get_object()))


class Approve(_View):
    access = {"POST": Permission.SELL}

    @extend_schema(summary="Approve a surrender", request=None)
    def post(self, request: Request, pk: int) -> Response:
        return self.answer(operations.approve(actor=self.actor, surrender=self.get_object()))


class Reject(_View):
    access = {"POST": Permission.SELL}

    @extend_schema(summary="Reject a surrender", request=shapes.RejectionInput)
    def post(self, request: Request, pk: int) -> Response:
        surrender, why = self.get_object(), self.read(shapes.RejectionInput)
        return self.answer(operations.reject(actor=self.actor, surrender=surrender, **why))
