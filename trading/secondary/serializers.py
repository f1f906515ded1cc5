from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from auctions.contracts.terms import Grade
from auctions.gas.models import UNITS
from auctions.points.models import Point
from auctions.validation.queries import admitted
from participants.organisations import roles
from participants.organisations.models import Organisation
from portal.api.fields import Amount, BoundedList, Exact, Instant
from trading.secondary import queries, words
from trading.secondary.models import Approvable, Kind, Side, Status, Transfer
from trading.secondary.operations import MOST_PROPERTIES


def network_user(eic: str) -> Organisation:
    if found := admitted(roles.Kind.NETWORK_USER).filter(eic=eic).first():
        return found
    raise serializers.ValidationError(_("No network user has the EIC %s.") % eic)


class BlockInput(serializers.Serializer[Any]):
    point = serializers.SlugRelatedField[Point]("code", queryset=Point.objects.all())
    operator = serializers.CharField(
        required=False, help_text="Its EIC, for unbundled capacity. Left out: all at the point."
    )
    unit = serializers.ChoiceField(UNITS, default="kWh/h")
    is_firm = serializers.BooleanField(default=True)
    own_quality = serializers.CharField(default="", allow_blank=True, max_length=60)
    start = Instant()
    end = Instant(help_text="The end of a gas day.")
    quantity = serializers.IntegerField()

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        sides = attrs["point"].operators.all()
        if eic := attrs.pop("operator", ""):
            sides = sides.filter(organisation__eic=eic)
        if not (ids := tuple(side.organisation_id for side in sides)):
            raise serializers.ValidationError({"operator": _("The point has no such operator.")})
        quality = [attrs.pop(name) for name in ("unit", "is_firm", "own_quality")]
        return attrs | {"grade": Grade(ids, *quality)}


class TraderInput(serializers.Serializer[Any]):
    contract = serializers.CharField(
        required=False, allow_blank=True, max_length=20, help_text="Of the company that holds it."
    )
    balancing_groups = BoundedList(
        child=serializers.CharField(max_length=35), max_length=2, required=False
    )


class _OfferInput(BlockInput, TraderInput):
    kind = serializers.ChoiceField(Kind.choices)
    price = Exact(required=False, help_text="For one unit through the whole period.")
    currency = serializers.CharField(required=False, max_length=3)
    valid_until = Instant(required=False, help_text="By default `start`.")


class TransferPropertySerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    value = serializers.CharField()


class BilateralOfferInput(_OfferInput):
    properties = BoundedList(
        child=TransferPropertySerializer(),
        max_length=MOST_PROPERTIES,
        required=False,
        help_text="For storage and LNG capacity.",
    )
    buyer = serializers.CharField(help_text="Its EIC.")

    def validate_buyer(self, eic: str) -> Organisation:
        return network_user(eic)


class BoardOfferInput(_OfferInput):
    side = serializers.ChoiceField(Side.choices)
    price = Exact(help_text="For one unit through the whole period.")
    fee_limit = Exact(required=False, help_text="To buy by assignment: the most in fees, likewise.")


class RejectionInput(serializers.Serializer[Any]):
    reason = serializers.CharField()


class TransferPolicySerializer(serializers.Serializer[Any]):
    kinds = BoundedList(child=serializers.ChoiceField(Kind.choices), max_length=3)
    approves_automatically = serializers.BooleanField(default=False)


class TraderSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    eic = serializers.CharField()


class FeeTakenOverSerializer(serializers.Serializer[Any]):
    operator = serializers.CharField()
    amount = Amount()
    currency = serializers.CharField()


class BlockSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    number = serializers.CharField()
    point = serializers.CharField(source="point.code")
    point_eic = serializers.CharField(source="point.eic")
    flow_direction = serializers.CharField(source="point.direction")
    operators = TraderSerializer(many=True)
    unit = serializers.CharField()
    is_firm = serializers.BooleanField(source="kind_of_capacity.is_firm")
    own_quality = serializers.CharField(source="kind_of_capacity.own_quality")
    start = serializers.DateTimeField()
    end = serializers.DateTimeField()
    quantity = serializers.IntegerField()
    created_at = serializers.DateTimeField()

    @property
    def viewer(self) -> Any:
        return self.context["view"].actor


class ApprovableSerializer(BlockSerializer):
    status = serializers.ChoiceField(Status.choices)
    approved_by = serializers.SerializerMethodField(help_text="Operators' EICs.")
    reason = serializers.CharField()
    decided_at = serializers.DateTimeField(allow_null=True)

    def get_approved_by(self, record: Approvable) -> list[str]:
        return [each.eic for each in record.operators if each.pk in record.approved_by]


class TransferSideSerializer(TraderSerializer):
    balancing_groups = serializers.ListField(child=serializers.CharField())


class TransferSerializer(ApprovableSerializer):
    is_anonymous = serializers.BooleanField()
    side = serializers.ChoiceField(Side.choices, help_text="Of the company that made the offer.")
    kind = serializers.ChoiceField(Kind.choices)
    seller = serializers.SerializerMethodField(help_text="Null if unknown to the caller.")
    buyer = serializers.SerializerMethodField()
    contracts = serializers.SerializerMethodField()
    nominated_by = serializers.ChoiceField(["seller", "buyer"])
    paid_by = serializers.ChoiceField(
        ["seller", "buyer"], help_text="Who owes the contract's fees."
    )
    price = Exact(allow_null=True)
    amount = Amount(allow_null=True)
    fee_limit = Exact(allow_null=True)
    currency = serializers.CharField()
    properties = TransferPropertySerializer(many=True)
    fees_taken_over = serializers.SerializerMethodField()
    valid_until = serializers.DateTimeField()
    accepted_at = serializers.DateTimeField(allow_null=True)

    def _side(self, transfer: Transfer, side: str, groups: list[str]) -> dict[str, Any] | None:
        if known := queries.named(transfer, side, self.viewer):
            return {"name": known.name, "eic": known.eic, "balancing_groups": groups}
        return None

    @extend_schema_field(TransferSideSerializer(allow_null=True))
    def get_seller(self, transfer: Transfer) -> dict[str, Any] | None:
        return self._side(transfer, Side.SELL, transfer.seller_groups)

    @extend_schema_field(TransferSideSerializer(allow_null=True))
    def get_buyer(self, transfer: Transfer) -> dict[str, Any] | None:
        return self._side(transfer, Side.BUY, transfer.buyer_groups)

    def get_contracts(self, transfer: Transfer) -> list[str]:
        return queries.contract_numbers(transfer, self.viewer)

    @extend_schema_field(FeeTakenOverSerializer(many=True))
    def get_fees_taken_over(self, transfer: Transfer) -> Any:
        return FeeTakenOverSerializer(words.fees_taken_over(transfer), many=True).data
