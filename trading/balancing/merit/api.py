from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema, extend_schema_field, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from portal.access import Audience, Permission, acting_as
from portal.api.base import ApiDetail, ApiList, ApiView
from portal.api.fields import Amount, Exact
from trading.balancing import access, days
from trading.balancing.merit import operations, queries
from trading.balancing.merit.views import export
from trading.balancing.models import Direction, Product, Selection


class Megawatts(serializers.DecimalField):
    def __init__(self, **options: Any) -> None:
        super().__init__(max_digits=None, decimal_places=1, **options)


class _Kind(serializers.Serializer[Any]):
    product = serializers.ChoiceField(Product.choices)
    direction = serializers.ChoiceField(Direction.choices)


class MeritQuerySerializer(_Kind):
    period = serializers.IntegerField(required=False, help_text="By default, each closed period.")
    export = serializers.ChoiceField(["xlsx", "csv"], required=False)


class MeritLineSerializer(serializers.Serializer[Any]):
    period = serializers.IntegerField()
    rank = serializers.IntegerField()
    entity = serializers.CharField()
    provider = serializers.CharField()
    step = serializers.IntegerField()
    from_level = Megawatts()
    to_level = Megawatts()
    quantity = Megawatts()
    total = Megawatts()
    price = Amount()
    indivisible = serializers.BooleanField()
    receipt = serializers.CharField()


class MeritOrderSerializer(serializers.Serializer[Any]):
    blocks = MeritLineSerializer(many=True)


class SelectedLineSerializer(MeritLineSerializer):
    selected = Megawatts()


class SelectedLevelSerializer(serializers.Serializer[Any]):
    entity = serializers.CharField()
    scheduled = Megawatts()
    level = Megawatts()


class NewBalancingSelectionSerializer(_Kind):
    period = serializers.IntegerField()
    requirement = Exact(help_text="MW")
    scheduled = serializers.DictField(
        child=Exact(), help_text="MW by entity code, for each entity with an offer."
    )


class BalancingSelectionSerializer(serializers.ModelSerializer[Selection]):
    area = serializers.CharField(source="area.code")
    requirement = Megawatts(source="requirement_mw")
    selected = Megawatts(source="selected_mw")
    shortfall = Megawatts(source="shortfall_mw")

    class Meta:
        model = Selection
        fields = [
            *("id", "area", "day", "period", "start", "end", "product", "direction"),
            *("requirement", "selected", "shortfall", "cost", "made_at"),
        ]


class BalancingSelectionDetailSerializer(BalancingSelectionSerializer):
    levels = serializers.SerializerMethodField()
    blocks = serializers.SerializerMethodField()

    class Meta(BalancingSelectionSerializer.Meta):
        fields = [*BalancingSelectionSerializer.Meta.fields, "levels", "blocks"]

    @extend_schema_field(SelectedLevelSerializer(many=True))
    def get_levels(self, selection: Selection) -> Any:
        return SelectedLevelSerializer(queries.levels(selection), many=True).data

    @extend_schema_field(SelectedLineSerializer(many=True))
    def get_blocks(self, selection: Selection) -> Any:
        return SelectedLineSerializer(queries.selection_lines(selection), many=True).data


class _DayRoute(ApiView):
    def where(self) -> days.DispatchDay:
        area = get_object_or_404(access.overseen(self.actor), code=self.kwargs["code"])
        return days.DispatchDay(area, days.day_in_path(self.kwargs["day"]))


class MeritOrder(_DayRoute):
    access = {"GET": Audience.MEMBER}
    serializer_class = MeritOrderSerializer

    @extend_schema(summary="The merit order, after the gate", parameters=[MeritQuerySerializer])
    def get(self, request: Request, code: str, day: str) -> HttpResponseBase:
        where, query = self.where(), MeritQuerySerializer(data=request.query_params)
        query.is_valid(raise_exception=True)
        asked = dict(query.validated_data)
        kind = asked.pop("export", None)
        found = queries.final_offers(self.actor, where, **asked)
        lines = queries.merit_lines(asked["direction"], found)
        if kind:
            return export(f"merit-order-{code}-{where.day}", lines, kind)
        return self.answer({"blocks": lines})


class Select(_DayRoute):
    access = {"POST": Permission.SELL}
    serializer_class = BalancingSelectionDetailSerializer

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        # Here, since an Idempotency-Key puts `post` in a transaction.
        with acting_as(self.actor):
            where, data = self.where(), self.read(NewBalancingSelectionSerializer)
            self.selection = operations.work_out(
                actor=self.actor, area=where.area, day=where.day, **data
            )

    @extend_schema(
        summary="Make and keep the least-cost selection for a requirement",
        request=NewBalancingSelectionSerializer,
        responses={201: BalancingSelectionDetailSerializer},
    )
    def post(self, request: Request, **kwargs: Any) -> Response:
        return self.answer(operations.keep(actor=self.actor, selection=self.selection), 201)


class _Selections(ApiView):
    access = {"GET": Audience.MEMBER}
    queryset = Selection.objects.none()

    def get_queryset(self) -> QuerySet[Selection]:
        access.require_overseer(self.actor)
        return queries.selections()


@extend_schema_view(get=extend_schema(summary="List selections of balancing offers"))
class SelectionList(_Selections, ApiList):
    serializer_class = BalancingSelectionSerializer
    filterset_class = queries.SelectionFilters


@extend_schema_view(get=extend_schema(summary="Read a selection, with its merit order"))
class SelectionDetail(_Selections, ApiDetail):
    serializer_class = BalancingSelectionDetailSerializer
