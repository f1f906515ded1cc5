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
from portal.api.base import ApiList, ApiView
from portal.markets.models import Market


@extend_schema_field(str)
class OperatorField(serializers.SlugRelatedField):
    def get_queryset(self) -> QuerySet[Organisation]:
        return queries.system_operators()


class OperatorsSerializer(serializers.Serializer[Any]):
    operators = serializers.ListField(child=OperatorField(slug_field="eic"), help_text="EICs.")


class NewBorderSerializer(OperatorsSerializer):
    market = serializers.SlugRelatedField(slug_field="code", queryset=Market.objects.all())
    code = serializers.CharField()
    from_name = serializers.CharField()
    from_eic = serializers.CharField()
    to_name = serializers.CharField()
    to_eic = serializers.CharField()


class BorderSerializer(serializers.ModelSerializer[Border]):
    market = serializers.CharField(source="market.code")
    operators = serializers.SerializerMethodField()

    class Meta:
        model = Border
        fields = ["id", "market", "code", "from_name", "from_eic", "to_name", "to_eic", "operators"]

    def get_operators(self, border: Border) -> list[str]:
        return sorted(row.organisation.eic for row in border.operators.all())


@extend_schema_view(get=extend_schema(summary="List borders"))
class BorderList(ApiList):
    access = {"GET": Audience.PUBLIC, "POST": Permission.MANAGE_MARKETS}
    queryset = queries.borders()
    serializer_class = BorderSerializer

    @extend_schema(
        summary="Create a border", request=NewBorderSerializer, responses={201: BorderSerializer}
    )
    def post(self, request: Request) -> Response:
        data = self.read(NewBorderSerializer)
        return self.answer(operations.create_border(actor=self.actor, **data), 201)


class BorderOperators(ApiView):
    access = {"PUT": Permission.MANAGE_MARKETS}
    queryset = Border.objects.all()
    serializer_class = BorderSerializer

    @extend_schema(summary="Say who may sell on a border", request=OperatorsSerializer)
    def put(self, request: Request, pk: int) -> Response:
        border, data = self.get_object(), self.read(OperatorsSerializer)
        operations.assign_operators(actor=self.actor, border=border, **data)
        return self.answer(border)
