"""How gas auctions and offers read in the API."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from auctions.gas.models import FIGURES, TERMS, GasAuction
from auctions.mechanisms.exact import plain
from portal.api.fields import Exact


def _figure(**options: Any) -> Exact:
    return Exact(required=False, allow_null=True, **options)


class GasFiguresSerializer(serializers.Serializer[Any]):
    capacity = serializers.IntegerField(required=False, allow_null=True)
    reserve_price = _figure(help_text="For one unit over the whole runtime.")
    large_step = _figure(help_text="Also a combined clock's only step.")
    small_step = _figure()
    minimum_price = _figure(help_text="Combined clock only.")
    premium_basis = _figure(help_text="What a premium in per cent is taken of.")
    bid_limit = _figure(help_text="Per cent of `capacity`.")
    notes = serializers.CharField(required=False, allow_blank=True)


class GasOfferSerializer(GasFiguresSerializer):
    operator = serializers.CharField(source="operator.name")
    operator_eic = serializers.CharField(source="operator.eic")
    route_point = serializers.CharField(source="point.code", allow_null=True)
    side = serializers.CharField()
    currency = serializers.CharField()
    nomination_id = serializers.CharField()


class GasTermsSerializer(serializers.ModelSerializer[GasAuction]):
    quality = serializers.CharField()
    remainder_of = serializers.CharField(source="remainder_of.code", allow_null=True)
    reserve_price = serializers.SerializerMethodField()
    large_step = _figure()
    small_step = _figure()
    minimum_price = _figure()
    offers = serializers.SerializerMethodField()

    class Meta:
        model = GasAuction
        fields = [
            *TERMS,
            *("quality", "is_bundled", "arrangement", "series", "remainder_of", "first_deadline"),
            *("second_deadline", "starts_at", "first_round", "later_rounds", "pit_stop"),
            *("around_the_clock", "void_at", "is_void", "reserve_price", "large_step"),
            *("small_step", "minimum_price", "bid_limit", "rates", "rates_date", "offers"),
        ]

    def get_reserve_price(self, gas: GasAuction) -> str | None:
        return plain(gas.reserve_price) if gas.offered else None

    @extend_schema_field(GasOfferSerializer(many=True))
    def get_offers(self, gas: GasAuction) -> list[dict[str, Any]]:
        """Their figures are public from Set."""
        hidden = {} if gas.auction.has_offer else {**dict.fromkeys(FIGURES), "notes": ""}
        return [{**GasOfferSerializer(offer).data, **hidden} for offer in gas.offers]


class OwnGasOfferSerializer(GasOfferSerializer):
    auction = serializers.CharField(source="auction.code")
    status = serializers.CharField(source="auction.status")
    point = serializers.CharField(source="auction.point.code")
    runtime = serializers.CharField(source="auction.gas.runtime")
    period_start = serializers.DateTimeField(source="auction.period_start")
    period_end = serializers.DateTimeField(source="auction.period_end")
    unit = serializers.CharField(source="auction.unit")
    first_deadline = serializers.DateTimeField(source="auction.gas.first_deadline")
    second_deadline = serializers.DateTimeField(source="auction.gas.second_deadline")
    version = serializers.IntegerField()
