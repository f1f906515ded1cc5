from typing import Any

from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.competing import operations, queries
from auctions.competing.models import Competition, Matching
from auctions.competing.report import Report
from auctions.lifecycle.operations import require_platform_or_seller
from auctions.points.models import Point, PointOperator
from portal.access import Audience
from portal.api.base import ApiDetail, ApiList
from portal.api.fields import BoundedList, Exact

_SETTINGS = ["name", "operator", "points", "runtime", "is_firm", "unit", "shared"]


class MatchingSerializer(serializers.ModelSerializer[Matching]):
    operator = serializers.CharField(source="operator.eic")
    points: Any = serializers.SlugRelatedField(slug_field="code", many=True, read_only=True)

    class Meta:
        model = Matching
        fields = ["id", *_SETTINGS, "is_active"]


class NewMatchingSerializer(serializers.ModelSerializer[Matching]):
    operator = serializers.CharField(required=False, help_text="Side 1's EIC. By default, yours.")
    points = BoundedList(
        child=serializers.SlugRelatedField(slug_field="code", queryset=Point.objects.all()),
        max_length=operations.MAX_POINTS,
    )

    class Meta:
        model = Matching
        fields = _SETTINGS

    def validate_operator(self, eic: str) -> Any:
        if side := PointOperator.objects.filter(organisation__eic=eic).first():
            return side.organisation
        raise serializers.ValidationError("No operator of a point has this EIC.")


class MatchingChangeSerializer(serializers.ModelSerializer[Matching]):
    class Meta:
        model = Matching
        fields = operations.CHANGEABLE


class CompetitionSerializer(serializers.ModelSerializer[Competition]):
    unit = serializers.CharField(source="matching.unit")

    class Meta:
        model = Competition
        fields = [
            *("id", "matching", "period_start", "period_end", "opens_at"),
            *("shared", "unit", "parted_in"),
        ]


class CompetitorSerializer(serializers.Serializer[Any]):
    code = serializers.CharField(source="auction.code")
    status = serializers.CharField(source="auction.status")
    offered = serializers.IntegerField(source="auction.gas.offered")
    restricted_to = serializers.IntegerField(
        allow_null=True, help_text="A clock's offer after the joint rounds."
    )
    requested = serializers.IntegerField(source="result.requested", allow_null=True)
    allocated = serializers.IntegerField(source="result.allocated", allow_null=True)
    premium = Exact(source="result.premium", allow_null=True)


class JointRoundSerializer(serializers.Serializer[Any]):
    number = serializers.IntegerField()
    counted = serializers.ListField(
        child=serializers.IntegerField(allow_null=True),
        help_text="Demand up to the offer, in the order of `auctions`.",
    )
    total = serializers.IntegerField()
    fits = serializers.BooleanField()


class CompetitionReportSerializer(serializers.Serializer[Any]):
    competition = CompetitionSerializer()
    auctions = CompetitorSerializer(source="entrants", many=True)
    joint_rounds = JointRoundSerializer(many=True)
    allocated = serializers.IntegerField(allow_null=True)


class SharedCapacitySerializer(serializers.Serializer[Any]):
    shared = serializers.IntegerField()


@extend_schema_view(get=extend_schema(summary="List the matchings of points that compete"))
class Matchings(ApiList):
    access = {"GET": Audience.PUBLIC, "POST": Audience.MEMBER}
    queryset = queries.matchings()
    serializer_class = MatchingSerializer
    filterset_class = queries.MatchingFilters

    @extend_schema(
        summary="Match points, so that their auctions compete",
        request=NewMatchingSerializer,
        responses={201: MatchingSerializer},
    )
    def post(self, request: Request) -> Response:
        require_platform_or_seller(self.actor)
        settings = self.read(NewMatchingSerializer)
        return self.answer(operations.match_points(actor=self.actor, **settings), 201)


@extend_schema_view(get=extend_schema(summary="Read a matching of points"))
class MatchingDetail(ApiDetail):
    access = {"GET": Audience.PUBLIC, "PATCH": Audience.MEMBER}
    queryset = queries.matchings()
    serializer_class = MatchingSerializer

    @extend_schema(summary="Change or stop a matching", request=MatchingChangeSerializer)
    def patch(self, request: Request, pk: int) -> Response:
        matching = self.get_object()
        operations.require_manager(self.actor, matching.operator)
        changes = self.read(MatchingChangeSerializer, partial=True)
        return self.answer(
            operations.change_matching(actor=self.actor, matching=matching, **changes)
        )


@extend_schema_view(get=extend_schema(summary="List groups of competing auctions"))
class Competitions(ApiList):
    access = {"GET": Audience.PUBLIC}
    queryset = queries.competitions()
    serializer_class = CompetitionSerializer
    filterset_class = queries.CompetitionFilters


class CompetitionDetail(ApiDetail):
    access = {"GET": Audience.PUBLIC, "PATCH": Audience.MEMBER}
    queryset = queries.competitions()
    serializer_class = CompetitionReportSerializer

    @extend_schema(summary="Competing auctions with their joint rounds and results")
    def get(self, request: Request, **kwargs: Any) -> Response:
        return self.answer(Report(self.get_object()))

    @extend_schema(
        summary="Change the shared capacity of one auction date", request=SharedCapacitySerializer
    )
    def patch(self, request: Request, pk: int) -> Response:
        competition = self.get_object()
        operations.require_manager(self.actor, competition.matching.operator)
        data = self.read(SharedCapacitySerializer)
        operations.set_shared(actor=self.actor, competition=competition, **data)
        return self.answer(Report(competition))
