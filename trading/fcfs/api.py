from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponseBase
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_field, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.points.models import Point
from portal.access import Audience, Permission
from portal.api.base import ApiDetail, ApiList, ApiView
from portal.api.fields import Amount, BoundedList, Exact, Instant
from portal.errors import Conflict
from portal.web.downloads import download
from trading.fcfs import listings, operations, queries, supply
from trading.fcfs.models import PRICES, PRODUCTS, SETTINGS, Booking, BookingPolicy, Listing
from trading.secondary.serializers import TraderSerializer

_CAPACITY = ["id", "point", "operator", "side", "unit", "is_firm", "own_quality", "start", "end"]


class _CapacitySerializer(serializers.ModelSerializer[Any]):
    point = serializers.SlugRelatedField[Point]("code", queryset=Point.objects.all())
    operator = TraderSerializer(read_only=True)
    start = Instant()
    end = Instant()


class FreeCapacitySerializer(serializers.Serializer[Any]):
    start = serializers.DateTimeField()
    end = serializers.DateTimeField()
    quantity = serializers.IntegerField()


class FcfsListingChangeSerializer(serializers.ModelSerializer[Listing]):
    class Meta:
        model = Listing
        fields: Any = listings.CHANGEABLE

    def get_fields(self) -> dict[str, Any]:
        return super().get_fields() | {n: Exact(required=False, allow_null=True) for n in PRICES}


class FcfsListingSerializer(_CapacitySerializer, FcfsListingChangeSerializer):
    free = serializers.SerializerMethodField()

    class Meta:
        model = Listing
        fields = [*_CAPACITY, "currency", *listings.CHANGEABLE, "free"]
        read_only_fields = ["side", "currency"]

    @extend_schema_field(FreeCapacitySerializer(many=True))
    def get_free(self, listing: Listing) -> Any:
        return FreeCapacitySerializer(supply.free_in(listing), many=True).data


class FcfsLineSerializer(serializers.Serializer[Any]):
    position = serializers.IntegerField()
    is_firm = serializers.BooleanField()
    own_quality = serializers.CharField()
    quantity = serializers.IntegerField()
    unit_price = Exact(help_text="For one unit through the whole period.")
    fee = Amount()
    currency = serializers.CharField()
    information = serializers.CharField()
    is_booked = serializers.BooleanField()


class FcfsBookingSerializer(_CapacitySerializer):
    number = serializers.CharField(read_only=True)
    status = serializers.ChoiceField(Booking.Status.choices, read_only=True)
    organisation = TraderSerializer(read_only=True)
    runtime = serializers.ChoiceField([each.value for each in PRODUCTS])
    lines = FcfsLineSerializer(many=True, read_only=True, help_text="The offer.")
    contracts = serializers.SerializerMethodField()

    class Meta:
        model = Booking
        read_only_fields = [
            *("requested_at", "valid_until", "booked_at", "balancing_group", "contract_id")
        ]
        fields = [
            *_CAPACITY,
            *("number", "status", "organisation", "runtime", "quantity", "lines", "contracts"),
            *read_only_fields,
        ]

    def get_contracts(self, booking: Booking) -> list[str]:
        return [each.number for each in queries.contracts_of(booking)] if booking.booked_at else []


class FcfsConfirmationSerializer(serializers.Serializer[Any]):
    lines = BoundedList(
        child=serializers.IntegerField(),
        max_length=100,
        required=False,
        help_text="Their positions. Needed unless the offer is exactly what you asked for.",
    )
    balancing_group = serializers.CharField(required=False, allow_blank=True, max_length=35)
    contract_id = serializers.CharField(required=False, allow_blank=True, max_length=60)
    upgrade_quantity = serializers.IntegerField(required=False)
    upgrade_contract = serializers.CharField(required=False, max_length=60)


class FcfsPolicySerializer(serializers.ModelSerializer[BookingPolicy]):
    class Meta:
        model = BookingPolicy
        fields = SETTINGS


class _Listing(ApiView):
    serializer_class = FcfsListingSerializer

    def get_queryset(self) -> QuerySet[Listing]:
        return queries.listings()


@extend_schema_view(get=extend_schema(summary="List capacity for booking, and what is free"))
class Listings(_Listing, ApiList):
    access = {"GET": Audience.PUBLIC, "POST": Permission.SELL}
    filterset_class = queries.ListingFilters

    @extend_schema(summary="List your capacity for booking")
    def post(self, request: Request) -> Response:
        terms = self.read(FcfsListingSerializer)
        return self.answer(listings.create(actor=self.actor, **terms), 201)


@extend_schema_view(get=extend_schema(summary="Read a listing"))
class ListingDetail(_Listing, ApiDetail):
    access = {"GET": Audience.PUBLIC, "PATCH": Permission.SELL, "DELETE": Permission.SELL}

    @extend_schema(summary="Change a listing", request=FcfsListingChangeSerializer)
    def patch(self, request: Request, pk: int) -> Response:
        listing, changes = self.get_object(), self.read(FcfsListingChangeSerializer, partial=True)
        return self.answer(listings.change(actor=self.actor, listing=listing, **changes))

    @extend_schema(summary="Remove a listing from which nothing is booked")
    def delete(self, request: Request, pk: int) -> Response:
        listings.remove(actor=self.actor, listing=self.get_object())
        return Response(status=204)


class Policy(ApiView):
    access = {"GET": Permission.SELL, "PATCH": Permission.SELL}
    serializer_class = FcfsPolicySerializer

    @extend_schema(summary="Read your settings for first come, first served")
    def get(self, request: Request) -> Response:
        return self.answer(queries.policy_of(self.actor.organisation_id))

    @extend_schema(summary="Change your settings for first come, first served")
    def patch(self, request: Request) -> Response:
        return self.answer(listings.set_policy(actor=self.actor, **self.read(FcfsPolicySerializer)))


class _Booking(ApiView):
    queryset = Booking.objects.none()
    serializer_class = FcfsBookingSerializer

    def get_queryset(self) -> QuerySet[Booking]:
        return queries.bookings()


@extend_schema_view(get=extend_schema(summary="List requests and bookings"))
class Bookings(_Booking, ApiList):
    access = {"GET": Permission.VIEW_DOCUMENTS, "POST": Permission.BID}
    filterset_class = queries.BookingFilters

    @extend_schema(summary="Ask for capacity, and get an offer")
    def post(self, request: Request) -> Response:
        terms = self.read(FcfsBookingSerializer)
        return self.answer(operations.query(actor=self.actor, **terms), 201)


@extend_schema_view(get=extend_schema(summary="Read a request or a booking"))
class BookingDetail(_Booking, ApiDetail):
    access = {"GET": Permission.VIEW_DOCUMENTS}


class Confirm(_Booking):
    access = {"POST": Permission.BID}

    @extend_schema(summary="Confirm an offer, which books it", request=FcfsConfirmationSerializer)
    def post(self, request: Request, pk: int) -> Response:
        booking, data = self.get_object(), self.read(FcfsConfirmationSerializer)
        return self.answer(operations.confirm(actor=self.actor, booking=booking, **data))


class Confirmation(_Booking):
    access = {"GET": Permission.VIEW_DOCUMENTS}

    @extend_schema(
        summary="Your signed FCFS Booking Confirmation",
        responses={(200, "application/pdf"): OpenApiTypes.BINARY, 202: None},
    )
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        booking = self.get_object()
        if not booking.booked_at:
            raise Conflict(_("%s is not booked.") % booking, code="not_booked")
        if pdf := queries.confirmation(self.actor, booking):
            content = bytes(pdf.content)
            return download(content, filename=pdf.filename, content_type=pdf.content_type)
        return Response(status=202)
