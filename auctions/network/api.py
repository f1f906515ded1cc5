from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_field, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.network import operations, queries
from auctions.network.models import Border
from participants.organisations.models import Organisation
from portal.access import Audience, Permission
from portal.api.base import ApiDetail, ApiList, ApiView
from portal.markets.models import Market


@extend_schema_field(str)
class OperatorField(serializers.SlugRelatedField):
    def get_queryset(self) -> QuerySet[Organisation]:
        return queries.system_operators()


class OperatorsSerializer(serializers.Serializer[Any]):
    operators = serializers.ListField(child=OperatorField(slug_field="eic"), help_text="EICs.")


class NewBorderSerializer(serializers.Serializer[Any]):
    operators = serializers.ListField(
        child=OperatorField(slug_field="eic"), required=False, help_text="EICs. For the platform."
    )
    market = serializers.SlugRelatedField(slug_field="code", queryset=Market.objects.all())
    code = serializers.CharField()
    from_name = serializers.CharField()
    from_eic = serializers.CharField()
    to_name = serializers.CharField()
    to_eic = serializers.CharField()


class BorderNamesSerializer(serializers.Serializer[Any]):
    from_name = serializers.CharField(required=False)
    to_name = serializers.CharField(required=False)
    interconnectors = serializers.CharField(required=False)


class NewSubsetSerializer(serializers.Serializer[Any]):
    code = serializers.CharField()
    interconnectors = serializers.CharField()


class BorderSerializer(serializers.ModelSerializer[Border]):
    market = serializers.CharField(source="market.code")
    operators = serializers.SerializerMethodField()

    class Meta:
        model = Border
        fields = [
            "id",
            "market",
            "code",
            "from_name",
            "from_eic",
            "to_name",
            "to_eic",
            "subset_of",
            "interconnectors",
            "operators",
        ]

    def get_operators(self, border: Border) -> list[str]:
        return sorted(row.organisation.eic for row in border.operators.all())


@extend_schema_view(get=extend_schema(summary="List borders"))
class BorderList(ApiList):
    access = {"GET": Audience.PUBLIC, "POST": Audience.MEMBER}
    queryset = queries.borders()
    serializer_class = BorderSerializer

    @extend_schema(
        summary="Create a border", request=NewBorderSerializer, responses={201: BorderSerializer}
    )
    def post(self, request: Request) -> Response:
        if not self.actor.can(Permission.MANAGE_MARKETS):
            self.actor.require(Permission.SELL)
        data = self.read(NewBorderSerializer)
        return self.answer(operations.create_border(actor=self.actor, **data), 201)


@extend_schema_view(get=extend_schema(summary="Read a border"))
class BorderDetail(ApiDetail):
    access = {"GET": Audience.PUBLIC, "PATCH": Audience.MEMBER}
    queryset = queries.borders()
    serializer_class = BorderSerializer

    @extend_schema(summary="Rename a border's zones or lines", request=BorderNamesSerializer)
    def patch(self, request: Request, pk: int) -> Response:
        border, names = self.get_object(), self.read(BorderNamesSerializer)
        return self.answer(operations.rename_border(actor=self.actor, border=border, **names))


class Subsets(ApiView):
    access = {"POST": Audience.MEMBER}
    queryset = Border.objects.all()
    serializer_class = BorderSerializer

    @extend_schema(
        summary="Add a subset of a border's interconnectors",
        request=NewSubsetSerializer,
        responses={201: BorderSerializer},
    )
    def post(self, request: Request, pk: int) -> Response:
        border = self.get_object()
        operations.require_keeper(self.actor, border)
        data = self.read(NewSubsetSerializer)
        return self.answer(operations.create_subset(actor=self.actor, border=border, **data), 201)


class BorderOperators(ApiView):
    access = {"PUT": Permission.MANAGE_MARKETS}
    queryset = Border.objects.all()
    serializer_class = BorderSerializer

    @extend_schema(summary="Say who may sell on a border", request=OperatorsSerializer)
    def put(self, request: Request, pk: int) -> Response:
        border, data = self.get_object(), self.read(OperatorsSerializer)
        operations.assign_operators(actor=self.actor, border=border, **data)
        return self.answer(border)
