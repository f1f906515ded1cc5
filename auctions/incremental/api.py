from typing import Any

from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.gas.api import NewGasAuctionSerializer, SavedGasOffersSerializer
from auctions.gas.forms import auction_from
from auctions.gas.serializers import GasFiguresSerializer
from auctions.incremental import decisions, forms, operations, queries
from auctions.incremental.models import Conditions, Decision, Level, Project
from auctions.incremental.report import Report
from auctions.lifecycle.operations import require_platform_or_seller
from portal.access import Audience, Permission
from portal.api.base import ApiDetail, ApiList, ApiView
from portal.api.fields import Amount, Exact


class NewProjectSerializer(NewGasAuctionSerializer):
    runtime = period_start = period_end = None  # type: ignore[assignment]
    mechanism = serializers.ChoiceField(
        [each.value for each in operations.MECHANISMS], default=operations.MECHANISMS[0].value
    )
    name = serializers.CharField()
    kind = serializers.ChoiceField(Project.Kind.choices, required=False)
    level_count = serializers.IntegerField()
    first_year = serializers.IntegerField(help_text="It starts on 1 October of this year.")
    years = serializers.IntegerField()
    takes_conditions = serializers.BooleanField(required=False)
    description = serializers.CharField(required=False, allow_blank=True)

    class Meta(NewGasAuctionSerializer.Meta):
        fields = list(forms.ProjectForm.base_fields)


class ProjectSerializer(serializers.ModelSerializer[Project]):
    point = serializers.CharField(source="point.code")
    operators = serializers.SerializerMethodField()

    class Meta:
        model = Project
        fields = ["id", "point", "operators", *operations.SETTINGS]

    def get_operators(self, project: Project) -> list[str]:
        return [operator.eic for operator in project.operators]


class LevelSerializer(serializers.Serializer[Any]):
    number = serializers.IntegerField()
    status = serializers.CharField(
        help_text="preparing, bidding, approval, approved, rejected or cancelled."
    )
    reason = serializers.CharField()
    decided_at = serializers.DateTimeField(allow_null=True)
    auctions = serializers.ListField(child=serializers.CharField(), help_text="By gas year.")


class ProjectDetailSerializer(ProjectSerializer):
    levels = LevelSerializer(many=True)

    class Meta(ProjectSerializer.Meta):
        fields = [*ProjectSerializer.Meta.fields, "levels"]


class LevelYearSerializer(serializers.Serializer[Any]):
    gas_year = serializers.IntegerField(source="auction.lot.gas_year")
    auction = serializers.CharField()
    status = serializers.CharField(source="auction.status")
    offered = serializers.IntegerField(source="auction.gas.offered")
    reserve_price = Exact(allow_null=True)
    allocated = serializers.IntegerField(source="result.allocated", allow_null=True)
    premium = Exact(source="result.premium", allow_null=True)
    own_allocated = serializers.IntegerField(source="own.allocated", allow_null=True)
    own_lapsed = serializers.BooleanField(source="has_lapsed")


class LevelCommitmentSerializer(serializers.Serializer[Any]):
    operator = serializers.CharField()
    amount = Amount()
    currency = serializers.CharField()


class BiddingConditionsSerializer(serializers.ModelSerializer[Conditions]):
    registered_at = serializers.DateTimeField(read_only=True, allow_null=True)

    class Meta:
        model = Conditions
        fields = ["minimum_years", "minimum_quantity", "registered_at"]


class LevelDecisionSerializer(serializers.ModelSerializer[Decision]):
    operator = serializers.CharField(source="operator.eic", read_only=True)

    class Meta:
        model = Decision
        fields = ["operator", "verdict", "reason", "decided_at"]
        read_only_fields = ["decided_at"]


class LevelReportSerializer(serializers.Serializer[Any]):
    level = LevelSerializer()
    years = LevelYearSerializer(many=True, help_text="Results are provisional until approval.")
    commitments = LevelCommitmentSerializer(
        many=True, help_text="All fees, without tax or discounting."
    )
    own_commitments = LevelCommitmentSerializer(many=True)
    conditions = BiddingConditionsSerializer(allow_null=True, help_text="A bidder's own.")
    decisions = LevelDecisionSerializer(many=True, allow_null=True, help_text="For its operators.")


@extend_schema_view(get=extend_schema(summary="List incremental capacity and open seasons"))
class Projects(ApiList):
    access = {"GET": Audience.PUBLIC, "POST": Audience.MEMBER}
    queryset = queries.projects()
    serializer_class = ProjectSerializer
    filterset_class = queries.ProjectFilters

    @extend_schema(
        summary="Create a project, with an auction for each offer level and gas year",
        request=NewProjectSerializer,
        responses={201: ProjectDetailSerializer},
    )
    def post(self, request: Request) -> Response:
        require_platform_or_seller(self.actor)
        terms = auction_from(self.read(NewProjectSerializer))
        project = operations.create_project(actor=self.actor, **terms)
        return Response(ProjectDetailSerializer(project).data, 201)


@extend_schema_view(get=extend_schema(summary="Read a project, with its offer levels"))
class ProjectDetail(ApiDetail):
    access = {"GET": Audience.PUBLIC}
    queryset = queries.projects()
    serializer_class = ProjectDetailSerializer


class _LevelRoute(ApiView):
    queryset = Level.objects.none()
    filter_backends = []

    def get_object(self) -> Level:
        return queries.level_of(self.kwargs["pk"], self.kwargs["number"])


class LevelDetail(_LevelRoute):
    access = {"GET": Audience.PUBLIC}
    serializer_class = LevelReportSerializer

    @extend_schema(summary="An offer level, with its result once bidding has ended")
    def get(self, request: Request, pk: int, number: int) -> Response:
        return self.answer(Report(self.get_object(), self.actor))


class LevelOffer(_LevelRoute):
    access = {"PATCH": Permission.SELL}
    serializer_class = SavedGasOffersSerializer

    @extend_schema(
        summary="Offer the same in each gas year of a level", request=GasFiguresSerializer
    )
    def patch(self, request: Request, pk: int, number: int) -> Response:
        level, figures = self.get_object(), self.read(GasFiguresSerializer)
        return self.answer(
            {"changed": operations.offer_level(actor=self.actor, level=level, **figures)}
        )


class LevelDecision(_LevelRoute):
    access = {"POST": Permission.SELL}
    serializer_class = LevelReportSerializer

    @extend_schema(
        summary="Approve or reject an offer level, or revoke that", request=LevelDecisionSerializer
    )
    def post(self, request: Request, pk: int, number: int) -> Response:
        level = self.get_object()
        operations.require_seller(self.actor, level.project)
        data = self.read(LevelDecisionSerializer)
        return self.answer(
            Report(decisions.decide(actor=self.actor, level=level, **data), self.actor)
        )


class LevelConditions(_LevelRoute):
    access = {"GET": Permission.VIEW_BIDS, "PUT": Permission.BID}
    serializer_class = BiddingConditionsSerializer

    @extend_schema(summary="Your company's bidding conditions in an offer level")
    def get(self, request: Request, pk: int, number: int) -> Response:
        return self.answer(queries.conditions_of(self.actor.organisation, self.get_object()))

    @extend_schema(summary="Replace your company's bidding conditions in an offer level")
    def put(self, request: Request, pk: int, number: int) -> Response:
        level, data = self.get_object(), self.read(BiddingConditionsSerializer)
        return self.answer(operations.set_conditions(actor=self.actor, level=level, **data))
