from typing import Any

from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from participants.collateral import operations, tax
from participants.collateral.models import TaxRate
from participants.organisations.queries import network_users
from portal.access import Audience, Permission
from portal.api.base import ApiList


class MemberField(serializers.SlugRelatedField[Any]):
    def get_queryset(self) -> Any:
        return network_users()


class VatRateSerializer(serializers.ModelSerializer[TaxRate]):
    country = serializers.RegexField(
        r"^[A-Z]{2}\Z", default="", allow_blank=True, help_text="Empty for the platform's own."
    )

    class Meta:
        model = TaxRate
        fields = ["start_date", "rate", "country"]

    def validate_country(self, code: str) -> str:
        return str(TaxRate._meta.get_field("country").clean(code, None))


class TaxRateSerializer(VatRateSerializer):
    type = serializers.ChoiceField(TaxRate.Kind.choices, source="kind")
    member = MemberField("eic", required=False, allow_null=True)

    class Meta(VatRateSerializer.Meta):
        fields = ["type", "name", "member", *VatRateSerializer.Meta.fields]


@extend_schema_view(get=extend_schema(summary="List VAT rates"))
class VatRates(ApiList):
    access = {"GET": Audience.PUBLIC, "POST": Permission.SETTLE}
    queryset = tax.rates().filter(kind=TaxRate.Kind.VAT)
    serializer_class = VatRateSerializer

    @extend_schema(summary="Set a VAT rate from a day on", responses={201: VatRateSerializer})
    def post(self, request: Request) -> Response:
        data = self.read(VatRateSerializer)
        return self.answer(operations.set_vat_rate(actor=self.actor, **data), 201)


@extend_schema_view(get=extend_schema(summary="List VAT rates, levies and withholding taxes"))
class TaxRates(ApiList):
    access = {"GET": Permission.SETTLE, "POST": Permission.SETTLE}
    queryset = tax.rates()
    serializer_class = TaxRateSerializer

    @extend_schema(summary="Set a tax rate from a day on", responses={201: TaxRateSerializer})
    def post(self, request: Request) -> Response:
        return self.answer(tax.set_rate(actor=self.actor, **self.read(TaxRateSerializer)), 201)
