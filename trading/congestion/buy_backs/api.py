from typing import Any

from django.db.models import QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from participants.organisations.models import Organisation
from portal.access import Audience, Permission
from portal.api.base import ApiDetail, ApiList, ApiView
from portal.api.fields import Amount, BoundedList, Exact, Instant
from trading.congestion import queries
from trading.congestion.buy_backs import operations
from trading.congestion.models import Award, BuyBack
from trading.secondary import serializers as shapes


class BuyBackInput(shapes.BlockInput):
    reserve_price = Exact(help_text="For one unit through the period, in your currency.")
    maximum_price = Exact()
    minutes = serializers.IntegerField(help_text="How long bidding lasts.")
    opens_at = Instant(required=False, help_text="By default at once.")
    invited = BoundedList(
        child=serializers.CharField(),
        max_length=500,
        required=False,
        help_text="Network users' EICs. By default every holder.",
    )

    def validate_invited(self, eics: list[str]) -> list[Organisation]:
        return [shapes.network_user(eic) for eic in eics]


class BuyBackSerializer(shapes.BlockSerializer):
    operator = shapes.TraderSerializer()
    status = serializers.ChoiceField(BuyBack.Status.choices)
    reserve_price = Exact()
    maximum_price = Exact()
    currency = serializers.CharField()
    opens_at = serializers.DateTimeField()
    closes_at = serializers.DateTimeField()
    reason = serializers.CharField(help_text="Of a cancellation.")
    offered = serializers.IntegerField(allow_null=True)
    bought = serializers.IntegerField(allow_null=True)
    bidders = serializers.IntegerField(allow_null=True)
    highest_price = Exact(allow_null=True)
    amount = Amount(allow_null=True)


class BuyBackBidSerializer(serializers.Serializer[Any]):
    quantity = serializers.IntegerField()
    premium = Exact(help_text="On top of the reserve price.")
    placed_at = serializers.DateTimeField(read_only=True)


class BuyBackLineSerializer(serializers.Serializer[Any]):
    premium = Exact()
    price = Exact()
    quantity = serializers.IntegerField()
    accepted = serializers.IntegerField(help_text="If bidding closed now.")
    is_own = serializers.BooleanField()


class BuyBackBookSerializer(serializers.Serializer[Any]):
    bids = BuyBackLineSerializer(many=True)


class BuyBackAwardSerializer(serializers.Serializer[Any]):
    organisation = shapes.TraderSerializer()
    offered = serializers.IntegerField()
    sold = serializers.IntegerField()
    price = Exact()
    amount = Amount()


class _View(ApiView):
    serializer_class: Any = BuyBackSerializer

    def get_queryset(self) -> QuerySet[BuyBack]:
        return queries.buy_backs()


@extend_schema_view(get=extend_schema(summary="List buy-back auctions, with their results"))
class BuyBacks(_View, ApiList):
    access = {"GET": Audience.PUBLIC, "POST": Permission.SELL}
    filterset_class = queries.BuyBackFilters

    @extend_schema(
        summary="Call a buy-back", request=BuyBackInput, responses={201: BuyBackSerializer}
    )
    def post(self, request: Request) -> Response:
        return self.answer(operations.call(actor=self.actor, **self.read(BuyBackInput)), 201)


@extend_schema_view(get=extend_schema(summary="Read a buy-back auction"))
class Detail(_View, ApiDetail):
    access = {"GET": Audience.PUBLIC}


class Book(_View):
    access = {"GET": Audience.MEMBER}
    serializer_class = BuyBackBookSerializer

    @extend_schema(summary="Read a buy-back's anonymous order book, if you take part")
    def get(self, request: Request, pk: int) -> Response:
        if not queries.takes_part(buy_back := self.get_object(), self.actor):
            raise Http404
        return self.answer({"bids": queries.order_book(buy_back, self.actor)})


class Bid(_View):
    access = dict.fromkeys(("GET", "PUT", "DELETE"), Permission.OFFER_BUY_BACK)
    serializer_class = BuyBackBidSerializer

    @extend_schema(summary="Read your bid in a buy-back")
    def get(self, request: Request, pk: int) -> Response:
        if not (bid := queries.own_bid(self.get_object(), self.actor.organisation_id)):
            raise Http404
        return self.answer(bid)

    @extend_schema(summary="Place or replace your bid in a buy-back")
    def put(self, request: Request, pk: int) -> Response:
        buy_back, figures = self.get_object(), self.read(BuyBackBidSerializer)
        return self.answer(operations.bid(actor=self.actor, buy_back=buy_back, **figures))

    @extend_schema(summary="Withdraw your bid in a buy-back")
    def delete(self, request: Request, pk: int) -> Response:
        operations.withdraw_bid(actor=self.actor, buy_back=self.get_object())
        return Response(status=204)


@extend_schema_view(get=extend_schema(summary="List how your bid, or the bids to you, ended"))
class Awards(ApiList):
    access = {"GET": Audience.MEMBER}
    queryset = Award.objects.none()
    serializer_class = BuyBackAwardSerializer

    def get_queryset(self) -> QuerySet[Award]:
        buy_back = get_object_or_404(queries.buy_backs(), pk=self.kwargs["pk"])
        return queries.awards(buy_back).order_by("pk")


class Cancel(_View):
    access = {"POST": Permission.SELL}

    @extend_schema(summary="Cancel your buy-back before it closes", request=shapes.RejectionInput)
    def post(self, request: Request, pk: int) -> Response:
        own = get_object_or_404(queries.buy_backs(), pk=pk, operator=self.actor.organisation)
        why = self.read(shapes.RejectionInput)
        return self.answer(operations.cancel(actor=self.actor, buy_back=own, **why))
