from typing import Any

from django.db.models import QuerySet
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_field, extend_schema_view
from rest_framework import serializers
from rest_framework.parsers import JSONParser, MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.network.queries import system_operators
from auctions.points import importing, operations, queries
from auctions.points.models import Favourite, Point, PointOperator
from portal.access import Audience, Permission
from portal.api.base import ApiDetail, ApiList, ApiView
from portal.markets.models import Market


@extend_schema_field(OpenApiTypes.STR)
class _OperatorField(serializers.SlugRelatedField[Any]):
    def __init__(self) -> None:
        super().__init__("eic", required=False, allow_null=True, help_text="Its EIC.")

    def get_queryset(self) -> QuerySet[Any]:
        return system_operators()


class PointSideSerializer(serializers.ModelSerializer[PointOperator]):
    side = serializers.CharField(read_only=True)
    operator = serializers.CharField(source="organisation.name", read_only=True)

    class Meta:
        model = PointOperator
        fields = ["side", "operator", *operations.OWN_SETTINGS]
        validators: list[Any] = []


class PointChangeSerializer(serializers.ModelSerializer[Point]):
    exit_operator = _OperatorField()
    entry_operator = _OperatorField()

    class Meta:
        model = Point
        fields = [*operations.DESCRIPTION, "exit_operator", "entry_operator"]


class PointSerializer(PointChangeSerializer):
    market = serializers.SlugRelatedField(slug_field="code", queryset=Market.objects.all())
    place_key = serializers.CharField(read_only=True)
    sides = PointSideSerializer(source="operators", many=True, read_only=True)

    class Meta(PointChangeSerializer.Meta):
        fields = ["code", "market", "eic", *PointChangeSerializer.Meta.fields, "place_key", "sides"]


class FavouriteSerializer(serializers.ModelSerializer[Favourite]):
    point = serializers.CharField(source="point.code", read_only=True)

    class Meta:
        model = Favourite
        fields = ["point", "alerts"]


class PointFileSerializer(serializers.Serializer[Any]):
    market = serializers.SlugRelatedField(slug_field="code", queryset=Market.objects.all())
    file = serializers.FileField()


class SkippedPointSerializer(serializers.Serializer[Any]):
    row = serializers.IntegerField()
    code = serializers.CharField()
    name = serializers.CharField()
    reason = serializers.CharField()


class PointReportSerializer(serializers.Serializer[Any]):
    created = serializers.IntegerField()
    known = serializers.IntegerField()
    skipped = SkippedPointSerializer(many=True)


class _PointRoute(ApiView):
    queryset = Point.objects.all()
    lookup_field = "code"
    serializer_class: Any = PointSerializer

    def get_queryset(self) -> QuerySet[Point]:
        return queries.points()


@extend_schema_view(get=extend_schema(summary="List gas points"))
class PointList(_PointRoute, ApiList):
    access = {"GET": Audience.PUBLIC, "POST": Permission.MANAGE_MARKETS}
    filterset_class = queries.PointFilters

    @extend_schema(summary="Create a gas point", responses={201: PointSerializer})
    def post(self, request: Request) -> Response:
        point = operations.create_point(actor=self.actor, **self.read(PointSerializer))
        return self.answer(point, 201)


@extend_schema_view(get=extend_schema(summary="Read a gas point"))
class PointDetail(_PointRoute, ApiDetail):
    access = {"GET": Audience.PUBLIC, "PATCH": Permission.MANAGE_MARKETS}

    @extend_schema(summary="Change a gas point or its operators", request=PointChangeSerializer)
    def patch(self, request: Request, code: str) -> Response:
        point, changes = self.get_object(), self.read(PointChangeSerializer, partial=True)
        return self.answer(operations.change_point(actor=self.actor, point=point, **changes))


class OwnSide(_PointRoute):
    access = {"PATCH": Permission.SELL}
    serializer_class = PointSideSerializer

    @extend_schema(summary="Change your own settings at a gas point")
    def patch(self, request: Request, code: str) -> Response:
        point, changes = self.get_object(), self.read(PointSideSerializer, partial=True)
        return self.answer(operations.change_side(actor=self.actor, point=point, **changes))


class Follow(_PointRoute):
    access = {"PUT": Permission.VIEW_BIDS, "DELETE": Permission.VIEW_BIDS}
    serializer_class = FavouriteSerializer

    @extend_schema(summary="Make a gas point a favourite, and choose its alerts")
    def put(self, request: Request, code: str) -> Response:
        point, choice = self.get_object(), self.read(FavouriteSerializer)
        return self.answer(operations.follow(actor=self.actor, point=point, **choice))

    @extend_schema(summary="Remove a favourite gas point")
    def delete(self, request: Request, code: str) -> Response:
        operations.unfollow(actor=self.actor, point=self.get_object())
        return Response(status=204)


@extend_schema_view(get=extend_schema(summary="List your favourite gas points"))
class Favourites(ApiList):
    access = {"GET": Permission.VIEW_BIDS}
    serializer_class = FavouriteSerializer

    def get_queryset(self) -> QuerySet[Favourite]:
        return queries.favourites(getattr(self, "actor", None))


class PointImport(ApiView):
    parser_classes = [JSONParser, MultiPartParser]
    access = {"POST": Permission.MANAGE_MARKETS}
    serializer_class = PointReportSerializer

    @extend_schema(
        summary="Import gas points, and report the rows that cannot be used",
        request={MultiPartParser.media_type: PointFileSerializer},
    )
    def post(self, request: Request) -> Response:
        data = self.read(PointFileSerializer)
        market, content = data["market"], data["file"].read()
        return self.answer(
            importing.import_points(actor=self.actor, market=market, content=content)
        )
