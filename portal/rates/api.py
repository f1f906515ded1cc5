from typing import Any

from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.parsers import JSONParser, MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from portal.access import Audience, Permission
from portal.api.base import ApiList
from portal.api.fields import Exact
from portal.rates import operations, queries


class ExchangeRateSerializer(serializers.Serializer[Any]):
    date = serializers.DateField()
    currency = serializers.CharField()
    per_euro = Exact()


class RateFileSerializer(serializers.Serializer[Any]):
    file = serializers.FileField()


class ImportedRatesSerializer(serializers.Serializer[Any]):
    rates = serializers.IntegerField()
    first_date = serializers.DateField()
    last_date = serializers.DateField()


@extend_schema_view(get=extend_schema(summary="List exchange rates"))
class RateList(ApiList):
    parser_classes = [JSONParser, MultiPartParser]
    access = {"GET": Audience.PUBLIC, "POST": Permission.MANAGE_MARKETS}
    queryset = queries.rates()
    serializer_class = ExchangeRateSerializer
    filterset_class = queries.RateFilters

    @extend_schema(
        summary="Import the ECB's reference rates from XML or CSV",
        request={MultiPartParser.media_type: RateFileSerializer},
        responses=ImportedRatesSerializer,
    )
    def post(self, request: Request) -> Response:
        content = self.read(RateFileSerializer)["file"].read()
        imported = operations.import_rates(actor=self.actor, content=content)
        return Response(ImportedRatesSerializer(imported).data)
