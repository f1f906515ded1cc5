from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.comfort import operations, queries
from auctions.comfort.models import PARAMETERS, ComfortBid
from auctions.gas_bids.api.serializers import GasBidSerializer, GasBidsField
from auctions.points.models import Point
from auctions.validation.queries import admitted
from participants.organisations.models import Organisation
from participants.organisations.roles import Kind
from portal.access import Permission
from portal.api.base import ApiDetail, ApiList, ApiView


class ComfortBidSerializer(serializers.ModelSerializer[ComfortBid]):
    point = serializers.CharField(source="point.code")
    operator = serializers.CharField(source="operator.eic", allow_null=True)
    mechanism = serializers.CharField()
    runtime = serializers.CharField()
    unit = serializers.CharField()
    status = serializers.CharField(help_text="empty, passive, scheduled, active or expired.")
    bids = GasBidSerializer(source="lines", many=True)

    class Meta:
        model = ComfortBid
        fields = ["id", *PARAMETERS, "bids", "roll_over", "is_active", "status", "version"]


class NewComfortBidSerializer(serializers.ModelSerializer[ComfortBid]):
    point = serializers.SlugRelatedField(slug_field="code", queryset=Point.objects.all())
    operator = serializers.CharField(
        required=False, allow_null=True, help_text="Its EIC. Leave it out for bundled capacity."
    )
    mechanism = serializers.CharField()
    runtime = serializers.CharField()
    unit = serializers.CharField(required=False)
    bids = GasBidsField(source="entries", required=False)

    class Meta:
        model = ComfortBid
        fields = [*PARAMETERS, "bids", "roll_over"]

    def validate_operator(self, eic: str | None) -> Organisation | None:
        found = admitted(Kind.SYSTEM_OPERATOR).filter(eic=eic).first() if eic else None
        if eic and found is None:
            raise serializers.ValidationError(_("No operator has this EIC."))
        return found


class ComfortChangeSerializer(NewComfortBidSerializer):
    replaces = serializers.IntegerField(
        required=False, help_text="Refuse with 409 `stale_version` unless this version stands."
    )

    class Meta(NewComfortBidSerializer.Meta):
        fields = [*NewComfortBidSerializer.Meta.fields, "replaces"]


class _Own(ApiView):
    queryset = ComfortBid.objects.none()
    serializer_class = ComfortBidSerializer

    def get_queryset(self) -> QuerySet[ComfortBid]:
        return queries.comfort_bids(self.actor.organisation)


@extend_schema_view(get=extend_schema(summary="The company's comfort bids"))
class ComfortBids(_Own, ApiList):
    access = {"GET": Permission.VIEW_BIDS, "POST": Permission.BID}
    filterset_class = queries.ComfortFilters

    @extend_schema(
        summary="Define a comfort bid",
        request=NewComfortBidSerializer,
        responses={201: ComfortBidSerializer},
    )
    def post(self, request: Request) -> Response:
        values = self.read(NewComfortBidSerializer)
        return self.answer(operations.define(actor=self.actor, **values), 201)


@extend_schema_view(get=extend_schema(summary="One comfort bid"))
class ComfortBidDetail(_Own, ApiDetail):
    access = {"GET": Permission.VIEW_BIDS, "PATCH": Permission.BID, "DELETE": Permission.BID}

    @extend_schema(summary="Change a comfort bid", request=ComfortChangeSerializer)
    def patch(self, request: Request, pk: int) -> Response:
        comfort = self.get_object()
        values = self.read(ComfortChangeSerializer, partial=True)
        return self.answer(operations.change(actor=self.actor, comfort=comfort, **values))

    @extend_schema(summary="Delete a comfort bid")
    def delete(self, request: Request, pk: int) -> Response:
        operations.delete(actor=self.actor, comfort=self.get_object())
        return Response(status=204)


class Copy(_Own):
    access = {"POST": Permission.BID}

    @extend_schema(
        summary="Copy a comfort bid",
        description="Send only the fields in which the copy differs.",
        request=NewComfortBidSerializer(partial=True),
        responses={201: ComfortBidSerializer},
    )
    def post(self, request: Request, pk: int) -> Response:
        comfort = self.get_object()
        changes = self.read(NewComfortBidSerializer, partial=True)
        return self.answer(operations.copy(actor=self.actor, comfort=comfort, **changes), 201)


@extend_schema_view(post=extend_schema(summary="Activate a comfort bid", request=None))
class Activate(_Own):
    access = {"POST": Permission.BID}
    active = True

    def post(self, request: Request, **kwargs: Any) -> Response:
        comfort = self.get_object()
        return self.answer(
            operations.set_active(actor=self.actor, comfort=comfort, active=self.active)
        )


@extend_schema_view(post=extend_schema(summary="Passivate a comfort bid", request=None))
class Passivate(Activate):
    active = False
