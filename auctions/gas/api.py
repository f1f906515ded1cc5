from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.parsers import JSONParser, MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.gas import control, creation, files, forms, moved_dates, offers, queries, series
from auctions.gas.models import TERMS, Mechanism, MovedDate, Offer, Runtime, Series, StandingOffer
from auctions.gas.serializers import GasFiguresSerializer, OwnGasOfferSerializer
from auctions.lifecycle.api import AuctionRoute, SpecificationSerializer
from auctions.lifecycle.models import GAS
from auctions.lifecycle.operations import require_platform_or_seller
from auctions.points.models import Point
from portal import time
from portal.access import Audience, Permission
from portal.api.base import ApiDetail, ApiList, ApiView
from portal.api.fields import BoundedList, Instant
from portal.errors import Conflict
from portal.markets.models import Market
from portal.spreadsheets.writing import XLSX_TYPE
from portal.web.downloads import download


class _AtPoint(serializers.ModelSerializer[Series]):
    point = serializers.SlugRelatedField(slug_field="code", queryset=Point.objects.all())
    capacity_type = serializers.ChoiceField(forms.SELLERS, write_only=True)


class GasSeriesSerializer(_AtPoint):
    operator = serializers.CharField(
        source="operator.eic", read_only=True, allow_null=True, help_text="Null if bundled."
    )
    mechanism = serializers.ChoiceField(Mechanism.choices, required=False)

    class Meta:
        model = Series
        fields = [
            "id",
            "point",
            "capacity_type",
            "operator",
            "mechanism",
            *TERMS,
            *series.CHANGEABLE,
        ]


class GasSeriesChangeSerializer(serializers.ModelSerializer[Series]):
    class Meta:
        model = Series
        fields = series.CHANGEABLE


def _minutes(default: int) -> serializers.IntegerField:
    return serializers.IntegerField(
        default=default, min_value=0, max_value=1440, help_text="Minutes, for a clock."
    )


class NewGasAuctionSerializer(_AtPoint):
    runtime = serializers.ChoiceField(Runtime.choices, default=Runtime.FREE.value)
    period_start = Instant()
    period_end = Instant()
    first_deadline = Instant(required=False)
    second_deadline = Instant(required=False)
    opens_at = Instant()
    closes_at = Instant(required=False, help_text="Not for a clock.")
    first_round = _minutes(180)
    later_rounds = _minutes(60)
    pit_stop = _minutes(60)
    around_the_clock = serializers.BooleanField(default=False)

    class Meta:
        model = Series
        fields = list(forms.AuctionForm.base_fields)


class GasOfferRowSerializer(GasFiguresSerializer):
    auction = serializers.CharField()
    version = serializers.IntegerField(
        required=False, help_text="The one that you read. The row is refused if it has changed."
    )


class GasOffersSerializer(serializers.Serializer[Any]):
    offers = BoundedList(child=GasOfferRowSerializer(), max_length=offers.MAX_AT_ONCE)


class GasOfferFileSerializer(serializers.Serializer[Any]):
    file = serializers.FileField()


class SavedGasOffersSerializer(serializers.Serializer[Any]):
    changed = OwnGasOfferSerializer(many=True)


class InterventionSerializer(serializers.Serializer[Any]):
    action = serializers.ChoiceField(list(control.ALLOWED_IN))
    reason = serializers.CharField(help_text="Public.")


class MovedDateSerializer(serializers.ModelSerializer[MovedDate]):
    market = serializers.SlugRelatedField(slug_field="code", queryset=Market.objects.all())

    class Meta:
        model = MovedDate
        fields = ["market", "runtime", "is_firm", "scheduled_date", "held_date"]
        validators: list[Any] = []  # a date may be moved again


class AuctionNew(ApiView):
    access = {"POST": Audience.MEMBER}
    serializer_class = SpecificationSerializer

    @extend_schema(
        summary="Create a gas auction outside the calendar",
        request=NewGasAuctionSerializer,
        responses={201: SpecificationSerializer},
    )
    def post(self, request: Request) -> Response:
        require_platform_or_seller(self.actor)
        terms = forms.auction_from(self.read(NewGasAuctionSerializer))
        return self.answer(creation.create_auction(actor=self.actor, **terms), 201)


class Intervene(AuctionRoute):
    commodity = GAS
    access = {"POST": Permission.MANAGE_AUCTIONS}
    serializer_class = SpecificationSerializer

    @extend_schema(
        summary="Start, pause or resume a gas auction, or end its round",
        request=InterventionSerializer,
    )
    def post(self, request: Request, code: str) -> Response:
        auction, data = self.get_object(), self.read(InterventionSerializer)
        return self.answer(control.intervene(actor=self.actor, auction=auction, **data))


class ParameterConfirmation(AuctionRoute):
    commodity = GAS
    access = {"GET": Permission.FOLLOW_SALES}

    @extend_schema(
        summary="Your signed confirmation of a gas auction's final parameters",
        responses={(200, "application/pdf"): OpenApiTypes.BINARY, 202: None},
    )
    def get(self, request: Request, code: str) -> HttpResponseBase:
        auction = self.get_object()
        own = queries.offers_of(self.actor.organisation).filter(auction=auction)
        offer = get_object_or_404(own[:1])  # on a route it may have several
        if pdf := queries.confirmation(offer):
            return download(
                bytes(pdf.content), filename=pdf.filename, content_type=pdf.content_type
            )
        if auction.is_cancelled or auction.is_practice or auction.gas.second_deadline > time.now():
            message = _("It is issued at the second editing deadline of a real auction.")
            raise Conflict(message, code="not_issued")
        return Response(status=202)


class _OwnOffers(ApiView):
    queryset = Offer.objects.none()
    filterset_class = queries.OfferFilters

    def get_queryset(self) -> QuerySet[Offer]:
        if getattr(self, "swagger_fake_view", False):
            return Offer.objects.none()
        return queries.open_offers(self.actor.organisation, time.now())

    def save(self, rows: list[Any]) -> Response:
        changed = offers.enter_offers(actor=self.actor, rows=rows)
        return Response(SavedGasOffersSerializer({"changed": changed}).data)


@extend_schema_view(get=extend_schema(summary="List your gas offers that can still be edited"))
class Offers(_OwnOffers, ApiList):
    access = {"GET": Permission.FOLLOW_SALES, "PATCH": Permission.SELL}
    serializer_class = OwnGasOfferSerializer

    @extend_schema(
        summary="Enter offers for many gas auctions: all, or none",
        request=GasOffersSerializer,
        responses=SavedGasOffersSerializer,
    )
    def patch(self, request: Request) -> Response:
        return self.save(self.read(GasOffersSerializer)["offers"])


class OfferFile(_OwnOffers):
    parser_classes = [JSONParser, MultiPartParser]
    access = {"GET": Permission.FOLLOW_SALES, "POST": Permission.SELL}

    @extend_schema(
        summary="Your editable gas offers as an Excel file, filtered like their list",
        responses={(200, XLSX_TYPE): OpenApiTypes.BINARY},
    )
    def get(self, request: Request) -> HttpResponseBase:
        return files.template(self.filter_queryset(self.get_queryset())[: offers.MAX_AT_ONCE])

    @extend_schema(
        summary="Enter gas offers from a spreadsheet: all, or none",
        request={MultiPartParser.media_type: GasOfferFileSerializer},
        responses=SavedGasOffersSerializer,
    )
    def post(self, request: Request) -> Response:
        content = self.read(GasOfferFileSerializer)["file"].read()
        return self.save(files.read_offers(content, self.actor.organisation))


@extend_schema_view(get=extend_schema(summary="List gas series"))
class SeriesList(ApiList):
    access = {"GET": Audience.PUBLIC, "POST": Audience.MEMBER}
    queryset = queries.series()
    serializer_class = GasSeriesSerializer
    filterset_class = queries.SeriesFilters

    @extend_schema(
        summary="Create a gas series, and its first auctions", responses={201: GasSeriesSerializer}
    )
    def post(self, request: Request) -> Response:
        require_platform_or_seller(self.actor)
        settings = forms.with_seller(self.read(GasSeriesSerializer))
        return self.answer(series.create_series(actor=self.actor, **settings), 201)


@extend_schema_view(get=extend_schema(summary="Read a gas series"))
class SeriesDetail(ApiDetail):
    access = {"GET": Audience.PUBLIC, "PATCH": Audience.MEMBER}
    queryset = queries.series()
    serializer_class = GasSeriesSerializer

    @extend_schema(summary="Change or stop a gas series", request=GasSeriesChangeSerializer)
    def patch(self, request: Request, pk: int) -> Response:
        one, changes = self.get_object(), self.read(GasSeriesChangeSerializer, partial=True)
        return self.answer(series.change_series(actor=self.actor, series=one, **changes))


class Standing(ApiView):
    access = {"GET": Permission.SELL, "PUT": Permission.SELL}
    queryset = queries.series()
    serializer_class = GasFiguresSerializer

    @extend_schema(summary="Read your standing offer in a gas series")
    def get(self, request: Request, pk: int) -> Response:
        key = {"series": self.get_object(), "operator": self.actor.organisation}
        series.require_seller(self.actor, key["series"])
        return self.answer(StandingOffer.objects.filter(**key).first() or StandingOffer())

    @extend_schema(summary="Replace your standing offer in a gas series")
    def put(self, request: Request, pk: int) -> Response:
        one, figures = self.get_object(), self.read(GasFiguresSerializer)
        return self.answer(series.set_standing_offer(actor=self.actor, series=one, **figures))


@extend_schema_view(get=extend_schema(summary="List moved dates of the gas calendar"))
class Moves(ApiList):
    access = {"GET": Audience.PUBLIC, "POST": Permission.MANAGE_AUCTIONS}
    queryset = queries.moved_dates()
    serializer_class = MovedDateSerializer
    filterset_class = queries.MoveFilters

    @extend_schema(summary="Move a date of the gas calendar", responses={201: MovedDateSerializer})
    def post(self, request: Request) -> Response:
        return self.answer(
            moved_dates.move_date(actor=self.actor, **self.read(MovedDateSerializer)), 201
        )
