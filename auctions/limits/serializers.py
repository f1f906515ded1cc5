from typing import Any

from rest_framework import serializers

from auctions.limits.models import Lock, Product, Step
from auctions.limits.operations import MAX_GRANTS
from portal.api.fields import Amount, BoundedList, Exact


class FinancialLimitSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    organisation = serializers.CharField(source="organisation.eic")
    operator = serializers.CharField(source="operator.eic")
    currency = serializers.CharField()
    amount = Amount()
    locked = Amount(allow_null=True, help_text="Null for the platform.")
    free = Amount(allow_null=True, help_text="Below zero if the limit fell under its locks.")
    set_at = serializers.DateTimeField()


class FinancialLimitsSerializer(serializers.Serializer[Any]):
    results = FinancialLimitSerializer(many=True)


class LimitGrantSerializer(serializers.Serializer[Any]):
    organisation = serializers.CharField(max_length=16, help_text="The network user's EIC.")
    amount = Amount()
    currency = serializers.CharField(max_length=3)


class LimitGrantsSerializer(serializers.Serializer[Any]):
    limits = BoundedList(child=LimitGrantSerializer(), max_length=MAX_GRANTS, allow_empty=False)


class LimitFileSerializer(serializers.Serializer[Any]):
    file = serializers.FileField(help_text="CSV, TSV, xlsx, xls or ods: EIC, Currency, Limit.")


class LimitLockSerializer(serializers.ModelSerializer[Lock]):
    class Meta:
        model = Lock
        fields = ["reference", "amount", "status", "changed_at"]


class LimitStepSerializer(serializers.ModelSerializer[Step]):
    free = Amount()

    class Meta:
        model = Step
        fields = ["id", "at", "kind", "reference", "change", "granted", "locked", "free"]


class LimitReleaseSerializer(serializers.Serializer[Any]):
    references = BoundedList(child=serializers.CharField(max_length=60), max_length=5000)


class LockMultipliersSerializer(serializers.Serializer[Any]):
    operator = serializers.CharField(source="operator.eic", read_only=True)
    multipliers = serializers.DictField(
        child=Exact(), help_text=f"By product: {', '.join(Product.values)}."
    )


class LockMultipliersListSerializer(serializers.Serializer[Any]):
    results = LockMultipliersSerializer(many=True)
    next = serializers.CharField(allow_null=True)


class _AtPointSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(read_only=True)
    operator = serializers.CharField(source="operator.eic", read_only=True)
    point = serializers.CharField(source="place.code", max_length=40, help_text="Its code.")
    quantity = serializers.IntegerField(help_text="In the auction's unit.")
    set_at = serializers.DateTimeField(read_only=True)


class CapacityLimitSerializer(_AtPointSerializer):
    auction = serializers.CharField(
        source="auction_code",
        max_length=60,
        allow_blank=True,
        default="",
        help_text="Its code. Empty: each auction at the point.",
    )
    organisation = serializers.CharField(
        source="organisation.eic",
        max_length=16,
        allow_null=True,
        default=None,
        help_text="An EIC. Null: each network user.",
    )


class UnbundledLimitSerializer(_AtPointSerializer):
    gas_year = serializers.IntegerField(help_text="The year in which it starts.")
