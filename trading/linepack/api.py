from datetime import date
from typing import Any

from django.db.models import QuerySet
from django.http import Http404, HttpResponse
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from participants.organisations.models import Organisation
from portal.access import Audience, Permission
from portal.api.base import ApiDetail, ApiList, ApiView
from portal.api.fields import Amount, BoundedList, Exact
from portal.spreadsheets.writing import XLSX_TYPE
from trading.linepack import allocating, files, operations, queries
from trading.linepack.models import Allocation, Day, Priority, Subscription
from trading.secondary.serializers import RejectionInput, TraderSerializer


class LinepackServiceSerializer(serializers.Serializer[Any]):
    operator = TraderSerializer(read_only=True)
    currency = serializers.CharField(max_length=3)
    priority = serializers.ChoiceField(Priority.choices, default=Priority.SMALLEST_FIRST)
    is_open = serializers.BooleanField(default=True, help_text="To new requests.")


class LinepackRequestInput(serializers.Serializer[Any]):
    operator = serializers.CharField(max_length=16, help_text="Its EIC.")
    percent = Exact()
    portfolio = serializers.CharField(
        required=False, max_length=35, help_text="Your balancing group, if you have several."
    )

    def validate_operator(self, eic: str) -> Organisation:
        if service := queries.services().filter(operator__eic=eic).first():
            return service.operator
        raise serializers.ValidationError(_("No operator with the EIC %s offers linepack.") % eic)


class LinepackProportionSerializer(serializers.Serializer[Any]):
    percent = Exact()
    start_date = serializers.DateField(
        required=False, help_text="By default the first gas day that is not yet allocated."
    )
    set_at = serializers.DateTimeField(read_only=True)


class LinepackSubscriptionSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    operator = TraderSerializer()
    organisation = TraderSerializer()
    portfolio = serializers.CharField()
    status = serializers.ChoiceField(Subscription.Status.choices)
    reason = serializers.CharField()
    requested_percent = Exact()
    percent = Exact(allow_null=True, help_text="In force today.")
    proportions = LinepackProportionSerializer(many=True, help_text="The last one set first.")


class LinepackFiguresInput(serializers.Serializer[Any]):
    eic = serializers.CharField(max_length=16)
    entry = serializers.IntegerField(help_text="kWh, on the gas day before.")
    exit = serializers.IntegerField()
    limit = serializers.IntegerField()


class LinepackTermsSerializer(serializers.Serializer[Any]):
    gas_day = serializers.DateField()
    offered = serializers.IntegerField(help_text="kWh, to the long and again to the short users.")
    positive_fee = Exact(help_text="For each kWh of a long user.")
    negative_fee = Exact()


class LinepackDayInput(LinepackTermsSerializer):
    users = BoundedList(child=LinepackFiguresInput(), max_length=allocating.MAX_USERS)


class LinepackDaySerializer(LinepackTermsSerializer):
    id = serializers.IntegerField()
    operator = TraderSerializer(source="organisation")
    version = serializers.IntegerField()
    currency = serializers.CharField()
    long = serializers.IntegerField(help_text="kWh allocated to long users.")
    short = serializers.IntegerField()
    fees = Amount()
    ignored = serializers.ListField(child=serializers.CharField(), help_text="EICs not approved.")
    allocated_at = serializers.DateTimeField()


class LinepackFileInput(serializers.Serializer[Any]):
    file = serializers.FileField()


class LinepackUploadSerializer(serializers.Serializer[Any]):
    days = LinepackDaySerializer(many=True)


class LinepackAllocationSerializer(serializers.Serializer[Any]):
    gas_day = serializers.DateField()
    version = serializers.IntegerField(source="day.version")
    operator = TraderSerializer(source="day.organisation")
    organisation = TraderSerializer()
    portfolio = serializers.CharField()
    entry = serializers.IntegerField()
    exit = serializers.IntegerField()
    imbalance = serializers.IntegerField(help_text="Above zero if long.")
    limit = serializers.IntegerField()
    proportion = Exact()
    requested = serializers.IntegerField()
    volume = serializers.IntegerField()
    unit_fee = Exact()
    fee = Amount()
    currency = serializers.CharField()


class LinepackTotalSerializer(serializers.Serializer[Any]):
    operator_eic = serializers.CharField()
    user_eic = serializers.CharField()
    days_used = serializers.IntegerField()
    long = serializers.IntegerField()
    short = serializers.IntegerField()
    fees = Amount()
    currency = serializers.CharField(source="fee_currency")


class LinepackReportSerializer(serializers.Serializer[Any]):
    totals = LinepackTotalSerializer(many=True)
    days = LinepackAllocationSerializer(many=True)


@extend_schema_view(get=extend_schema(summary="List the operators that offer linepack"))
class Services(ApiList):
    access = {"GET": Audience.PUBLIC, "PUT": Permission.SELL}
    queryset = queries.services()
    serializer_class = LinepackServiceSerializer

    @extend_schema(summary="Offer linepack, or change your settings")
    def put(self, request: Request) -> Response:
        settings = self.read(LinepackServiceSerializer)
        return self.answer(operations.set_service(actor=self.actor, **settings))


class _Subscription(ApiView):
    queryset = Subscription.objects.none()
    serializer_class = LinepackSubscriptionSerializer

    def get_queryset(self) -> QuerySet[Subscription]:
        return queries.subscriptions().prefetch_related("proportions")

    def afresh(self, subscription: Subscription, status: int = 200) -> Response:
        return self.answer(self.get_queryset().get(pk=subscription.pk), status)


@extend_schema_view(get=extend_schema(summary="List requests for linepack, with proportions"))
class Subscriptions(_Subscription, ApiList):
    access = {"GET": Audience.MEMBER, "POST": Permission.NOMINATE}
    filterset_class = queries.SubscriptionFilters

    @extend_schema(
        summary="Request linepack",
        request=LinepackRequestInput,
        responses={201: LinepackSubscriptionSerializer},
    )
    def post(self, request: Request) -> Response:
        asked = self.read(LinepackRequestInput)
        return self.afresh(operations.request(actor=self.actor, **asked), 201)


@extend_schema_view(get=extend_schema(summary="Read a request for linepack"))
class SubscriptionDetail(_Subscription, ApiDetail):
    access = {"GET": Audience.MEMBER}


class SetProportion(_Subscription):
    access = {"POST": Permission.NOMINATE}

    @extend_schema(summary="Set your linepack proportion", request=LinepackProportionSerializer)
    def post(self, request: Request, pk: int) -> Response:
        own, asked = self.get_object(), self.read(LinepackProportionSerializer)
        operations.set_proportion(actor=self.actor, subscription=own, **asked)
        return self.afresh(own)


class Approve(_Subscription):
    access = {"POST": Permission.VALIDATE_USERS}

    @extend_schema(summary="Approve a request for linepack", request=None)
    def post(self, request: Request, pk: int) -> Response:
        return self.afresh(operations.approve(actor=self.actor, subscription=self.get_object()))


class Refuse(_Subscription):
    access = {"POST": Permission.VALIDATE_USERS}

    @extend_schema(summary="Refuse or revoke linepack", request=RejectionInput)
    def post(self, request: Request, pk: int) -> Response:
        subscription, why = self.get_object(), self.read(RejectionInput)
        return self.afresh(operations.refuse(actor=self.actor, subscription=subscription, **why))


@extend_schema_view(get=extend_schema(summary="List the gas days that you have allocated"))
class Days(ApiList):
    access = {"GET": Audience.MEMBER, "POST": Permission.SELL}
    queryset = Day.objects.none()
    serializer_class = LinepackDaySerializer
    filterset_class = queries.DayFilters

    def get_queryset(self) -> QuerySet[Day]:
        return queries.days()

    @extend_schema(summary="Allocate or correct a gas day's linepack", request=LinepackDayInput)
    def post(self, request: Request) -> Response:
        given = self.read(LinepackDayInput)
        given["users"] = [allocating.Figures(**user) for user in given["users"]]
        return self.answer(allocating.allocate(actor=self.actor, inputs=allocating.Inputs(**given)))


class File(ApiView):
    access = dict.fromkeys(("GET", "POST"), Permission.SELL)
    parser_classes = [*ApiView.parser_classes, MultiPartParser]
    serializer_class = LinepackUploadSerializer

    @extend_schema(
        summary="Download today's linepack template",
        responses={(200, XLSX_TYPE): OpenApiTypes.BINARY},
    )
    def get(self, request: Request) -> HttpResponse:
        return files.template(self.actor)

    @extend_schema(
        summary="Allocate linepack from a spreadsheet",
        request={MultiPartParser.media_type: LinepackFileInput},
    )
    def post(self, request: Request) -> Response:
        content = self.read(LinepackFileInput)["file"].read()
        return self.answer({"days": files.upload(actor=self.actor, content=content)})


@extend_schema_view(get=extend_schema(summary="List linepack allocations"))
class Allocations(ApiList):
    access = {"GET": Audience.MEMBER}
    queryset = Allocation.objects.none()
    serializer_class = LinepackAllocationSerializer
    filterset_class = queries.AllocationFilters

    def get_queryset(self) -> QuerySet[Allocation]:
        return queries.allocations()


class Report(ApiView):
    access = {"GET": Audience.MEMBER}
    serializer_class = LinepackReportSerializer

    @extend_schema(summary="Read a month's linepack report")
    def get(self, request: Request, year: int, month: int) -> Response:
        if not (2000 <= year <= 2200 and 1 <= month <= 12):
            raise Http404
        found = queries.of_month(date(year, month, 1))
        return self.answer({"totals": queries.monthly_totals(found), "days": found})
