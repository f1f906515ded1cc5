from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework.request import Request
from rest_framework.response import Response

from portal.access import Audience, Permission
from portal.api.base import ApiList, ApiView
from trading.secondary import operations, queries
from trading.secondary import serializers as shapes
from trading.secondary.models import Transfer

ONE = shapes.TransferSerializer


@extend_schema_view(get=extend_schema(summary="List your offers and secondary trades"))
class Transfers(ApiList):
    access = {"GET": Audience.MEMBER, "POST": Permission.TRADE_BILATERALLY}
    queryset = Transfer.objects.none()
    serializer_class = ONE
    filterset_class = queries.TransferFilters

    def get_queryset(self) -> QuerySet[Transfer]:
        return queries.transfers()

    @extend_schema(
        summary="Offer capacity to a company",
        request=shapes.BilateralOfferInput,
        responses={201: ONE},
    )
    def post(self, request: Request) -> Response:
        terms = self.read(shapes.BilateralOfferInput)
        return self.answer(operations.offer(actor=self.actor, **terms), 201)


@extend_schema_view(get=extend_schema(summary="List the open offers on the anonymous board"))
class Board(ApiList):
    access = {"GET": Audience.MEMBER, "POST": Permission.TRADE_ANONYMOUSLY}
    serializer_class = ONE
    queryset = Transfer.objects.none()
    filterset_class = queries.BoardFilters

    def get_queryset(self) -> QuerySet[Transfer]:
        return queries.board().order_by("-pk")

    @extend_schema(
        summary="Put an offer on the board", request=shapes.BoardOfferInput, responses={201: ONE}
    )
    def post(self, request: Request) -> Response:
        terms = self.read(shapes.BoardOfferInput)
        return self.answer(operations.offer(actor=self.actor, **terms), 201)


@extend_schema_view(get=extend_schema(summary="List anonymous trades for the clearing house"))
class Clearing(ApiList):
    access = {"GET": Permission.SETTLE}
    queryset = Transfer.objects.none()
    serializer_class = ONE
    filterset_class = queries.ClearingFilters

    def get_queryset(self) -> QuerySet[Transfer]:
        return queries.cleared()


class Detail(ApiView):
    access = {"GET": Audience.MEMBER}
    serializer_class = ONE

    @extend_schema(summary="Read an offer or a secondary trade")
    def get(self, request: Request, pk: int) -> Response:
        return self.answer(queries.visible(pk))


class _Step(ApiView):
    access = {"POST": Permission.VIEW_RIGHTS}  # the operation asks for the role of its market
    serializer_class = ONE

    def subject(self) -> dict[str, Any]:
        transfer = get_object_or_404(queries.transfers(), pk=self.kwargs["pk"])
        return {"actor": self.actor, "transfer": transfer}


class Accept(_Step):
    @extend_schema(summary="Accept an offer, with binding effect", request=shapes.TraderInput)
    def post(self, request: Request, pk: int) -> Response:
        transfer, own = queries.acceptable(pk), self.read(shapes.TraderInput)
        return self.answer(operations.accept(actor=self.actor, transfer=transfer, **own))


class Withdraw(_Step):
    @extend_schema(summary="Withdraw your offer", request=None)
    def post(self, request: Request, pk: int) -> Response:
        return self.answer(operations.withdraw(**self.subject()))


class Decline(_Step):
    @extend_schema(summary="Decline a bilateral offer", request=None)
    def post(self, request: Request, pk: int) -> Response:
        return self.answer(operations.decline(**self.subject()))


class Approve(_Step):
    access = {"POST": Permission.SELL}

    @extend_schema(summary="Approve a secondary trade", request=None)
    def post(self, request: Request, pk: int) -> Response:
        return self.answer(operations.approve(**self.subject()))


class Reject(_Step):
    access = {"POST": Permission.SELL}

    @extend_schema(summary="Reject a secondary trade", request=shapes.RejectionInput)
    def post(self, request: Request, pk: int) -> Response:
        return self.answer(operations.reject(**self.subject(), **self.read(shapes.RejectionInput)))


class PolicyDetail(ApiView):
    access = {"GET": Permission.SELL, "PUT": Permission.SELL}
    serializer_class = shapes.TransferPolicySerializer

    @extend_schema(summary="Read what you permit on the secondary market")
    def get(self, request: Request) -> Response:
        return self.answer(queries.policy(self.actor.organisation))

    @extend_schema(summary="Set what you permit on the secondary market")
    def put(self, request: Request) -> Response:
        terms = self.read(shapes.TransferPolicySerializer)
        return self.answer(operations.set_policy(actor=self.actor, **terms))
