from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from portal import time
from portal.access import Audience, Permission
from portal.api.base import ApiDetail, ApiList
from portal.api.fields import Amount, Exact
from portal.markets.models import Market
from trading.balancing import days
from trading.balancing.access import areas
from trading.balancing.areas import operations
from trading.balancing.models import Area, PriceLimit, Timetable
from trading.balancing.pages import ReaderRoute


class BalancingTimetableSerializer(serializers.ModelSerializer[Timetable]):
    class Meta:
        model = Timetable
        fields = ["applies_from", "period_minutes", "gate_minutes"]
        read_only_fields = ["applies_from"]
        extra_kwargs = {"period_minutes": {"required": True}, "gate_minutes": {"required": True}}


class BalancingLimitsSerializer(serializers.ModelSerializer[PriceLimit]):
    minimum = Amount(source="minimum_price")
    maximum = Amount(source="maximum_price")

    class Meta:
        model = PriceLimit
        fields = ["applies_from", "minimum", "maximum", "decision", "issued_at"]


class NewBalancingLimitsSerializer(serializers.Serializer[Any]):
    applies_from = serializers.DateField()
    minimum = Exact(help_text="EUR/MW")
    maximum = Exact(help_text="EUR/MW")
    decision = serializers.CharField()


class BalancingAreaSerializer(serializers.ModelSerializer[Area]):
    market = serializers.CharField(source="market.code")
    operator = serializers.CharField(source="operator.eic")
    timetables = BalancingTimetableSerializer(many=True)
    limits = BalancingLimitsSerializer(many=True)

    class Meta:
        model = Area
        fields = ["code", "name", "market", "operator", "zone_eic", "timetables", "limits"]


class NewBalancingAreaSerializer(serializers.Serializer[Any]):
    code = serializers.CharField()
    name = serializers.CharField()
    zone_eic = serializers.CharField(required=False, allow_blank=True)
    market = serializers.SlugRelatedField("code", queryset=Market.objects.all())
    period_minutes = serializers.IntegerField(default=30)
    gate_minutes = serializers.IntegerField(default=60)


class DispatchPeriodSerializer(serializers.Serializer[Any]):
    period = serializers.IntegerField()
    start = serializers.DateTimeField()
    end = serializers.DateTimeField()
    gate = serializers.DateTimeField()
    is_open = serializers.BooleanField()


class DispatchDaySerializer(serializers.Serializer[Any]):
    day = serializers.DateField()
    periods = DispatchPeriodSerializer(many=True)


class _Areas(ReaderRoute):
    access = {"GET": Audience.MEMBER, "POST": Permission.SELL}
    queryset = Area.objects.none()
    serializer_class: Any = BalancingAreaSerializer
    lookup_field = "code"

    def get_queryset(self) -> QuerySet[Area]:
        return areas().prefetch_related("timetables", "limits")

    def own(self, code: str) -> Area:
        return get_object_or_404(areas(), code=code, operator=self.actor.organisation)


@extend_schema_view(get=extend_schema(summary="List balancing areas"))
class AreaList(_Areas, ApiList):
    @extend_schema(
        summary="Set up a balancing area",
        request=NewBalancingAreaSerializer,
        responses={201: BalancingAreaSerializer},
    )
    def post(self, request: Request) -> Response:
        data = self.read(NewBalancingAreaSerializer)
        return self.answer(operations.create_area(actor=self.actor, **data), 201)


@extend_schema_view(get=extend_schema(summary="An area, with its timetables and price limits"))
class AreaDetail(_Areas, ApiDetail):
    access = {"GET": Audience.MEMBER}


class Limits(_Areas):
    access = {"POST": Permission.SELL}
    serializer_class = BalancingLimitsSerializer

    @extend_schema(
        summary="Publish price limits; all but the first need two months' notice",
        request=NewBalancingLimitsSerializer,
        responses={201: BalancingLimitsSerializer},
    )
    def post(self, request: Request, code: str) -> Response:
        area, data = self.own(code), self.read(NewBalancingLimitsSerializer)
        return self.answer(operations.set_limits(actor=self.actor, area=area, **data), 201)


class Timetables(_Areas):
    access = {"POST": Permission.SELL}
    serializer_class = BalancingTimetableSerializer

    @extend_schema(
        summary="Change the dispatch period and gate, from the first day not yet open",
        responses={201: BalancingTimetableSerializer},
    )
    def post(self, request: Request, code: str) -> Response:
        area, data = self.own(code), self.read(BalancingTimetableSerializer)
        return self.answer(operations.change_timetable(actor=self.actor, area=area, **data), 201)


class Day(_Areas):
    access = {"GET": Audience.MEMBER}
    serializer_class = DispatchDaySerializer

    @extend_schema(summary="A dispatch day's periods and gates")
    def get(self, request: Request, code: str, day: str) -> Response:
        where = days.DispatchDay(self.get_object(), days.day_in_path(day))
        still_open = where.open_periods(time.now())
        periods = [
            {
                "period": each.number,
                "start": each.start,
                "end": each.end,
                "gate": where.gate(each),
                "is_open": each in still_open,
            }
            for each in where.periods
        ]
        return self.answer({"day": where.day, "periods": periods})
