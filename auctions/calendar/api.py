from datetime import timedelta
from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.calendar import events, operations, queries
from auctions.calendar.models import Product
from auctions.lifecycle.api import OnBorderSerializer
from auctions.lifecycle.models import ALL_HORIZONS
from auctions.network.queries import in_market
from portal import time
from portal.access import Audience, Permission
from portal.api.base import ApiDetail, ApiList, ApiView
from portal.api.fields import Instant
from portal.api.paging import whole_list
from portal.errors import Invalid

USUAL_SPAN, MAX_SPAN = timedelta(days=31), timedelta(days=400)


class ProductSettingsSerializer(serializers.ModelSerializer[Product]):
    class Meta:
        model = Product
        fields = operations.SETTINGS


class NewProductSerializer(OnBorderSerializer, ProductSettingsSerializer):
    class Meta(ProductSettingsSerializer.Meta):
        fields = ["market", "border", *operations.SETTINGS]
        validators: list[Any] = []


class ProductSerializer(ProductSettingsSerializer):
    market = serializers.CharField(source="border.market.code")
    border = serializers.CharField(source="border.code")
    key = serializers.CharField(help_text="What default bids name it by.")

    class Meta(ProductSettingsSerializer.Meta):
        fields = ["id", "market", "border", "key", *operations.SETTINGS]


class CalendarQuerySerializer(serializers.Serializer[Any]):
    since = Instant(required=False, help_text="Gates that close from then on. Default: now.")
    until = Instant(required=False, help_text="Default: 31 days later. At most 400.")
    border = serializers.CharField(required=False)
    point = serializers.CharField(required=False)
    horizon = serializers.ChoiceField(ALL_HORIZONS, required=False)


class CalendarEventSerializer(serializers.Serializer[Any]):
    code = serializers.CharField(source="auction.code", allow_null=True)
    status = serializers.CharField(help_text="An auction's, or `planned` until it is created.")
    market = serializers.CharField(source="place.market.code")
    border = serializers.CharField(source="border.code", allow_null=True)
    point = serializers.CharField(source="point.code", allow_null=True)
    horizon = serializers.CharField()
    product = serializers.CharField()
    period_start = serializers.DateTimeField(source="times.period_start")
    period_end = serializers.DateTimeField(source="times.period_end")
    opens_at = serializers.DateTimeField(source="times.opens_at")
    closes_at = serializers.DateTimeField(source="times.closes_at")


@extend_schema_view(get=extend_schema(summary="List recurring products"))
class ProductList(ApiList):
    access = {"GET": Audience.PUBLIC, "POST": Permission.SELL}
    queryset = queries.products()
    serializer_class = ProductSerializer
    filterset_class = queries.ProductFilters

    @extend_schema(
        summary="Create a recurring product, and its first auctions",
        request=NewProductSerializer,
        responses={201: ProductSerializer},
    )
    def post(self, request: Request) -> Response:
        data = self.read(NewProductSerializer)
        border = in_market(data.pop("market"), data.pop("border"))
        return self.answer(operations.create_product(actor=self.actor, border=border, **data), 201)


@extend_schema_view(get=extend_schema(summary="Read a recurring product"))
class ProductDetail(ApiDetail):
    access = {"GET": Audience.PUBLIC, "PATCH": Permission.SELL}
    queryset = queries.products()
    serializer_class = ProductSerializer

    @extend_schema(summary="Change or stop a recurring product", request=ProductSettingsSerializer)
    def patch(self, request: Request, pk: int) -> Response:
        product = self.get_object()
        data = self.read(ProductSettingsSerializer, instance=product, partial=True)
        return self.answer(operations.change_product(actor=self.actor, product=product, **data))


class Events(ApiView):
    access = {"GET": Audience.PUBLIC}
    serializer_class = whole_list("Calendar", CalendarEventSerializer)

    @extend_schema(
        summary="The calendar: created and planned auctions", parameters=[CalendarQuerySerializer]
    )
    def get(self, request: Request) -> Response:
        query = CalendarQuerySerializer(data=request.query_params)
        query.is_valid(raise_exception=True)
        since = query.validated_data.get("since") or time.now()
        until = query.validated_data.get("until") or since + USUAL_SPAN
        if not since < until <= since + MAX_SPAN:
            raise Invalid.at("until", _("Ask for a period of at most %d days.") % MAX_SPAN.days)
        found = events.between(since, until, **events.narrowing(query.validated_data))
        return self.answer_all(found)
