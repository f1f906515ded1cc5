from typing import Any

from django.utils.translation import gettext as _
from django_filters.utils import translate_validation
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.network.models import Border
from portal.access import Audience, Permission
from portal.api.base import ApiList, ApiView
from portal.api.fields import Amount, Exact
from portal.api.paging import whole_list
from portal.errors import Forbidden, Invalid
from settlement.income import operations, queries
from settlement.income.models import Agreement
from settlement.invoicing.api import MonthField


class IncomeSerializer(serializers.Serializer[Any]):
    month = MonthField()
    market = serializers.CharField(source="border.market.code")
    border = serializers.CharField(source="border.code")
    currency = serializers.CharField()
    sold = Amount()
    cancelled = Amount()
    reimbursed = Amount()
    corrected = Amount()
    total = Amount(help_text="The border's income: the sum of the four above.")
    operator = serializers.CharField(source="operator.eic")
    share = Exact()
    amount = Amount(help_text="The operator's part.")


class SharesField(serializers.DictField):
    child = Exact()

    def to_representation(self, value: Any) -> Any:
        return super().to_representation({row.operator.eic: row.rate for row in value.all()})


class IncomeSharesSerializer(serializers.Serializer[Agreement]):
    market = serializers.CharField(source="border.market.code")
    border = serializers.CharField(source="border.code")
    month = MonthField()
    shares = SharesField(help_text="By operator's EIC: fractions that add up to 1.")


class IncomeList(ApiView):
    access = {"GET": Audience.MEMBER}
    serializer_class = whole_list("IncomeList", IncomeSerializer)

    @extend_schema(
        summary="Congestion income by border and month, with each operator's part",
        parameters=[
            OpenApiParameter("border"),
            OpenApiParameter("since", OpenApiTypes.DATE),
            OpenApiParameter("until", OpenApiTypes.DATE),
        ],
    )
    def get(self, request: Request) -> Response:
        if not queries.may_read(self.actor):
            raise Forbidden(_("Your role does not allow this."))
        filters = queries.IncomeFilters(request.query_params, queryset=queries.entries())
        if not filters.is_valid():
            raise translate_validation(filters.errors)
        return self.answer_all(queries.income(filters.qs, self.actor))


@extend_schema_view(get=extend_schema(summary="List the agreed shares of congestion income"))
class Shares(ApiList):
    access = {"GET": Permission.SETTLE, "POST": Permission.SETTLE}
    queryset = queries.agreements()
    serializer_class = IncomeSharesSerializer

    @extend_schema(summary="Agree a border's shares", responses={201: IncomeSharesSerializer})
    def post(self, request: Request) -> Response:
        data = self.read(IncomeSharesSerializer)
        named = data.pop("border")
        found = Border.objects.filter(market__code=named["market"]["code"], code=named["code"])
        if not (border := found.first()):
            raise Invalid.at("border", _("That market has no such border."))
        return self.answer(operations.agree_shares(actor=self.actor, border=border, **data), 201)
