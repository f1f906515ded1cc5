from typing import Any

from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.gas.api import NewGasAuctionSerializer
from auctions.gas.forms import SELLERS, timed
from auctions.gas.serializers import GasFiguresSerializer, OwnGasOfferSerializer
from auctions.lifecycle.api import AuctionSerializer, SpecificationSerializer
from auctions.lifecycle.operations import require_platform_or_seller
from auctions.points.models import Point
from auctions.route_products import forms, operations, queries
from portal.access import Audience, Permission
from portal.api.base import ApiList, ApiView
from portal.api.fields import BoundedList


class RouteLegSerializer(serializers.Serializer[Any]):
    point = serializers.SlugRelatedField(slug_field="code", queryset=Point.objects.all())
    capacity_type = serializers.ChoiceField(SELLERS)


class NewRouteSerializer(NewGasAuctionSerializer):
    point = capacity_type = None  # type: ignore[assignment]
    legs = BoundedList(child=RouteLegSerializer(), max_length=operations.MAX_LEGS)

    class Meta(NewGasAuctionSerializer.Meta):
        fields = ["legs", *forms.RouteForm.base_fields]


class RouteFiguresSerializer(GasFiguresSerializer):
    version = serializers.IntegerField(
        required=False, help_text="The one that you read. The offer is refused if it has changed."
    )


@extend_schema_view(get=extend_schema(summary="List route auctions"))
class Routes(ApiList):
    access = {"GET": Audience.PUBLIC, "POST": Audience.MEMBER}
    queryset = queries.routes()
    serializer_class = AuctionSerializer
    filterset_class = queries.RouteFilters

    @extend_schema(
        summary="Create a route auction",
        request=NewRouteSerializer,
        responses={201: SpecificationSerializer},
    )
    def post(self, request: Request) -> Response:
        require_platform_or_seller(self.actor)
        terms = self.read(NewRouteSerializer)
        legs = [operations.Leg(**leg) for leg in terms.pop("legs")]
        auction = operations.create_route(actor=self.actor, legs=legs, **timed(terms))
        return Response(SpecificationSerializer(auction).data, 201)


class RouteOffer(ApiView):
    access = {"GET": Permission.FOLLOW_SALES, "PATCH": Permission.SELL}
    queryset = queries.routes()
    lookup_field = "code"
    filter_backends = []
    serializer_class = OwnGasOfferSerializer

    @extend_schema(summary="Read your offer at one point of a route")
    def get(self, request: Request, code: str, point: str) -> Response:
        return self.answer(operations.own_offer(self.actor, self.get_object(), point))

    @extend_schema(
        summary="Enter your offer at one point of a route", request=RouteFiguresSerializer
    )
    def patch(self, request: Request, code: str, point: str) -> Response:
        offer = operations.own_offer(self.actor, self.get_object(), point)
        operations.enter_offer(actor=self.actor, offer=offer, **self.read(RouteFiguresSerializer))
        return self.get(request, code, point)
