"""An organisation's own orders, trades and positions."""

from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _
from django_scopes import scopes_disabled
from drf_spectacular.utils import extend_schema, extend_schema_field, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from portal.access import Permission
from portal.api.base import ApiDetail, ApiList, ApiView
from portal.api.fields import Amount, Exact
from trading.orderbook import queries
from trading.orderbook.models import Fill, Order, Profile, Side
from trading.orderbook.orders import entry, withdrawal


class OneOf(serializers.ChoiceField):
    """Its refusal names the choices."""

    def __init__(self, values: list[str], **options: Any) -> None:
        message = _("Give one of: %s.") % ", ".join(values)
        super().__init__(values, error_messages={"invalid_choice": message}, **options)


class BookAmendmentSerializer(serializers.Serializer[Any]):
    price = Exact(help_text="EUR/MWh, with at most two decimals.")
    quantity = serializers.IntegerField(help_text="Of the new order.")
    expected_left = serializers.IntegerField(
        required=False, help_text="Refuse with 409 unless the order has this much left."
    )


class NewBookOrderSerializer(serializers.Serializer[Any]):
    market = serializers.SlugField()
    profile = OneOf(Profile.values)
    delivery_date = serializers.DateField()
    side = OneOf(Side.values)
    price = Exact(help_text="EUR/MWh, with at most two decimals.")
    quantity = serializers.IntegerField(help_text="Contracts of 1 MW.")
    type = OneOf(Order.Type.values, default=Order.Type.GTC.value)


class BookTradeSerializer(serializers.ModelSerializer[Fill]):
    trade = serializers.CharField(source="trade.code")
    market = serializers.CharField(source="trade.book.session.venue.market.code")
    session = serializers.IntegerField(source="trade.book.session_id")
    profile = serializers.CharField(source="trade.book.profile")
    delivery_date = serializers.DateField(source="trade.book.delivery_date")
    order = serializers.IntegerField(source="order_id")
    price = Amount(source="trade.price")
    quantity = serializers.IntegerField(source="trade.quantity")
    volume = serializers.IntegerField(source="trade.volume", help_text="MWh.")
    amount = Amount(help_text="What you owe, without tax. Below zero, you are owed it.")
    traded_at = serializers.DateTimeField(source="trade.traded_at")
    is_simulated = serializers.BooleanField(source="trade.is_simulated")

    class Meta:
        model = Fill
        fields = [
            *("trade", "market", "session", "profile", "delivery_date", "order", "side", "price"),
            *("quantity", "volume", "amount", "traded_at", "is_simulated"),
        ]


class BookOrderSerializer(serializers.ModelSerializer[Order]):
    market = serializers.CharField(source="book.session.venue.market.code")
    session = serializers.IntegerField(source="book.session_id")
    profile = serializers.CharField(source="book.profile")
    delivery_date = serializers.DateField(source="book.delivery_date")
    price = Amount()
    traded = serializers.IntegerField()
    replaces = serializers.IntegerField(source="replaces_id", allow_null=True)

    class Meta:
        model = Order
        fields = [
            *("id", "market", "session", "profile", "delivery_date", "side", "type", "price"),
            *("quantity", "traded", "left", "status", "held", "replaces", "entered_at", "ended_at"),
        ]


class BookOrderWithTradesSerializer(BookOrderSerializer):
    trades = serializers.SerializerMethodField()

    class Meta(BookOrderSerializer.Meta):
        fields = [*BookOrderSerializer.Meta.fields, "trades"]

    @extend_schema_field(BookTradeSerializer(many=True))
    def get_trades(self, order: Order) -> Any:
        fills = list(queries.fills().filter(order=order).reverse()) if order.traded else []
        return BookTradeSerializer(fills, many=True).data


class BookWithdrawalSerializer(serializers.Serializer[Any]):
    withdrawn = serializers.IntegerField()


class BookPositionSerializer(serializers.Serializer[Any]):
    participant = serializers.CharField()
    market = serializers.CharField()
    profile = serializers.CharField()
    delivery_date = serializers.DateField()
    bought = serializers.IntegerField()
    sold = serializers.IntegerField()
    net = serializers.IntegerField()
    buy_price = Amount(allow_null=True)
    sell_price = Amount(allow_null=True)
    owed = Amount(help_text="Without tax. Below zero, you are owed it.")


class BookPositionsSerializer(serializers.Serializer[Any]):
    results = BookPositionSerializer(many=True)


with scopes_disabled():  # for the schema, which is built outside any request
    NO_ORDERS, NO_FILLS = Order.objects.none(), Fill.objects.none()


class _OrderRoute(ApiView):
    queryset = NO_ORDERS

    def get_queryset(self) -> QuerySet[Order]:
        return queries.orders()


@extend_schema_view(get=extend_schema(summary="List your orders"))
class OrderList(_OrderRoute, ApiList):
    access = {"GET": Permission.VIEW_BIDS, "POST": Permission.BID}
    serializer_class = BookOrderSerializer
    filterset_class = queries.OrderFilters

    @extend_schema(
        summary="Enter an order",
        description="It is binding, and may trade at once. Sign for the session first.",
        request=NewBookOrderSerializer,
        responses={201: BookOrderWithTradesSerializer},
    )
    def post(self, request: Request) -> Response:
        data = self.read(NewBookOrderSerializer)
        book = queries.find_book(data.pop("market"), data.pop("profile"), data.pop("delivery_date"))
        order = entry.submit_order(actor=self.actor, book=book, **data)
        return Response(BookOrderWithTradesSerializer(order).data, 201)


@extend_schema_view(get=extend_schema(summary="An order, with its trades"))
class OrderDetail(_OrderRoute, ApiDetail):
    access = {"GET": Permission.VIEW_BIDS, "PUT": Permission.BID, "DELETE": Permission.BID}
    serializer_class = BookOrderWithTradesSerializer

    @extend_schema(
        summary="Amend an order",
        description="Withdraws it and enters a new one, with a new id and no priority. A refusal "
        "leaves the old order as it was.",
        request=BookAmendmentSerializer,
        responses={201: BookOrderWithTradesSerializer},
    )
    def put(self, request: Request, pk: int) -> Response:
        order = self.get_object()
        changes = self.read(BookAmendmentSerializer)
        return self.answer(entry.amend_order(actor=self.actor, order=order, **changes), 201)

    @extend_schema(summary="Withdraw an order", responses={200: BookOrderWithTradesSerializer})
    def delete(self, request: Request, pk: int) -> Response:
        return self.answer(withdrawal.withdraw_order(actor=self.actor, order=self.get_object()))


class WithdrawAll(ApiView):
    access = {"POST": Permission.BID}
    serializer_class = BookWithdrawalSerializer

    @extend_schema(summary="Withdraw all your organisation's orders in a market", request=None)
    def post(self, request: Request, market: str) -> Response:
        venue = get_object_or_404(queries.venues(), market__code=market)
        return self.answer({"withdrawn": withdrawal.withdraw_all(actor=self.actor, venue=venue)})


class _FillRoute(ApiView):
    access = {"GET": Permission.VIEW_BIDS}
    queryset = NO_FILLS

    def get_queryset(self) -> QuerySet[Fill]:
        return queries.fills()


@extend_schema_view(get=extend_schema(summary="List your trades"))
class FillList(_FillRoute, ApiList):
    serializer_class = BookTradeSerializer
    filterset_class = queries.FillFilters


class Positions(_FillRoute):
    access = {"GET": Permission.VIEW_ACCOUNTS}
    serializer_class = BookPositionsSerializer
    filterset_class = queries.PositionFilters

    @extend_schema(
        summary="Your position in each product; for the platform, everybody's", filters=True
    )
    def get(self, request: Request) -> Response:
        fills = self.filter_queryset(self.get_queryset())
        return self.answer({"results": queries.positions(fills)})
