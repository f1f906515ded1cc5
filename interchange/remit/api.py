from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiExample, extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from interchange.remit import operations, queries, reports
from interchange.remit.models import Subscription
from portal.access import Audience, Permission
from portal.api.base import ApiList, ApiView
from portal.web.downloads import download
from trading.orderbook.models import Venue


class RemitAgreementSerializer(serializers.Serializer[Any]):
    opted_in = serializers.BooleanField()
    started_at = serializers.DateTimeField(allow_null=True)
    wording = serializers.CharField(help_text="What the company accepted, or would accept.")
    reports = serializers.ListField(child=serializers.CharField())


class RemitMemberSerializer(serializers.Serializer[Any]):
    name = serializers.CharField(source="organisation.name")
    eic = serializers.CharField(source="organisation.eic")
    acer_code = serializers.CharField(source="organisation.acer_code")
    started_at = serializers.DateTimeField()
    ended_at = serializers.DateTimeField(allow_null=True)


class RemitMarketplaceInput(serializers.Serializer[Any]):
    code = serializers.CharField(max_length=40, help_text="Its MIC, LEI or ACER code.")
    delivery_zone = serializers.CharField(max_length=40, help_text="An EIC.")


class RemitMarketplaceSerializer(serializers.Serializer[Any]):
    market = serializers.CharField(source="market.code")
    code = serializers.CharField(allow_null=True)
    delivery_zone = serializers.CharField(allow_null=True)


class RemitReportQuery(serializers.Serializer[Any]):
    report = serializers.ChoiceField(list(reports.REPORTS))
    since = serializers.DateField(help_text="The first day of trading, in the platform's zone.")
    until = serializers.DateField(help_text="The last day, included.")


class Agreement(ApiView):
    access = {
        "GET": Permission.VIEW_DOCUMENTS,
        "PUT": Permission.MANAGE_ORGANISATION,
        "DELETE": Permission.MANAGE_ORGANISATION,
    }
    serializer_class = RemitAgreementSerializer

    @extend_schema(summary="Whether the company has opted in to the REMIT data service")
    def get(self, request: Request) -> Response:
        standing = queries.subscription_of(self.actor.organisation)
        return self.answer(
            {
                "opted_in": standing is not None,
                "started_at": standing and standing.started_at,
                "wording": standing.wording if standing else operations.wording(),
                "reports": list(reports.offered_to(self.actor)),
            }
        )

    @extend_schema(summary="Accept the data reporting agreement", request=None)
    def put(self, request: Request) -> Response:
        operations.opt_in(actor=self.actor)
        return self.get(request)

    @extend_schema(summary="End the data reporting agreement")
    def delete(self, request: Request) -> Response:
        operations.opt_out(actor=self.actor)
        return Response(status=204)


class Report(ApiView):
    access = {"GET": Permission.VIEW_DOCUMENTS}

    @extend_schema(
        summary="The company's transactions, for reporting under REMIT",
        description="409 `not_opted_in`, or `no_records` if there is nothing to report.",
        parameters=[RemitReportQuery],
        responses={
            (200, kind.partition(";")[0]): OpenApiTypes.BINARY
            for kind in reports.CONTENT_TYPES.values()
        },
    )
    def get(self, request: Request) -> HttpResponse:
        query = RemitReportQuery(data=request.query_params)
        query.is_valid(raise_exception=True)
        return download(**operations.draw_up(actor=self.actor, **query.validated_data)._asdict())


@extend_schema_view(get=extend_schema(summary="Members' data reporting agreements"))
class Members(ApiList):
    access = {"GET": Permission.MANAGE_MEMBERS}
    queryset = Subscription.objects.none()
    serializer_class = RemitMemberSerializer
    filterset_class = queries.SubscriptionFilters

    def get_queryset(self) -> QuerySet[Subscription]:
        return queries.subscriptions()


class Marketplace(ApiView):
    access = {"GET": Audience.MEMBER, "PUT": Permission.MANAGE_MARKETS}
    serializer_class = RemitMarketplaceSerializer
    lookup_field, lookup_url_kwarg = "market__code", "market"

    def get_queryset(self) -> QuerySet[Venue]:
        return queries.venues()

    @extend_schema(summary="An order book's codes in Table 1")
    def get(self, request: Request, market: str) -> Response:
        return self.answer(self.get_object())

    @extend_schema(
        summary="Set an order book's codes in Table 1",
        request=RemitMarketplaceInput,
        examples=[
            OpenApiExample(
                "Italy North",
                {"code": "B0000123X.LU", "delivery_zone": "10Y1001A1001A73I"},
                request_only=True,
            )
        ],
    )
    def put(self, request: Request, market: str) -> Response:
        venue, codes = self.get_object(), self.read(RemitMarketplaceInput)
        operations.describe_marketplace(actor=self.actor, venue=venue, **codes)
        return self.get(request, market)
