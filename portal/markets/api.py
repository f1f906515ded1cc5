from typing import Any

from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from portal.access import Audience, Permission
from portal.api.base import ApiDetail, ApiList, ApiView
from portal.api.paging import whole_list
from portal.markets import operations, presets
from portal.markets.models import Market


class MarketSerializer(serializers.ModelSerializer[Market]):
    class Meta:
        model = Market
        fields = operations.SETTINGS


@extend_schema_view(get=extend_schema(summary="List markets"))
class MarketList(ApiList):
    access = {"GET": Audience.PUBLIC, "POST": Permission.MANAGE_MARKETS}
    queryset = Market.objects.order_by("code")
    serializer_class = MarketSerializer

    @extend_schema(summary="Create a market", responses={201: MarketSerializer})
    def post(self, request: Request) -> Response:
        settings = self.read(MarketSerializer)
        return self.answer(operations.create_market(actor=self.actor, **settings), 201)


@extend_schema_view(get=extend_schema(summary="Read a market's settings"))
class MarketDetail(ApiDetail):
    access = {"GET": Audience.PUBLIC, "PATCH": Permission.MANAGE_MARKETS}
    queryset = Market.objects.all()
    serializer_class = MarketSerializer
    lookup_field = "code"

    @extend_schema(summary="Change a market's settings")
    def patch(self, request: Request, code: str) -> Response:
        market = self.get_object()
        settings = self.read(MarketSerializer, instance=market, partial=True)
        return self.answer(operations.change_market(actor=self.actor, market=market, **settings))


class MarketPresetSerializer(serializers.Serializer[Any]):
    rulebook = serializers.CharField(source="label")
    market = MarketSerializer(help_text="Ready to be posted.")


class MarketPresets(ApiView):
    access = {"GET": Permission.MANAGE_MARKETS}
    serializer_class = whole_list("MarketPresets", MarketPresetSerializer)

    @extend_schema(summary="A market's settings for each rulebook")
    def get(self, request: Request) -> Response:
        return self.answer_all(presets.PRESETS)
