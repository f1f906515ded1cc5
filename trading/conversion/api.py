from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.gas.models import Runtime
from auctions.lifecycle.models import Auction
from portal.access import Audience, Permission
from portal.api.base import ApiDetail, ApiList, ApiView
from portal.api.fields import BoundedList
from trading.conversion import operations, queries
from trading.conversion.models import SETTINGS, ChangePolicy, ChangeRequest, Kind, Status
from trading.secondary import serializers as shapes


class ChangeRequestInput(shapes.TraderInput):
    kind = serializers.ChoiceField(Kind.choices)
    auction = serializers.SlugRelatedField[Auction](
        "code", queryset=Auction.objects.filter(point__isnull=False)
    )
    contract = serializers.CharField(
        max_length=60, help_text="The earlier one: a number of this portal, or the operator's ID."
    )
    operator = serializers.CharField(
        required=False, help_text="Its EIC. Needed in a bundle, for a contract made elsewhere."
    )
    quantity = serializers.IntegerField()

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        sellers = {each.eic: each for each in attrs["auction"].gas.operators}
        if (eic := attrs.get("operator")) and eic not in sellers:
            raise serializers.ValidationError({"operator": _("It does not sell in this auction.")})
        return attrs | {"operator": sellers.get(eic)}


class ChangeRequestSerializer(shapes.ApprovableSerializer):
    # The id would count the rivals' sealed requests; the quality is the earlier contract's.
    id = is_firm = own_quality = None  # type: ignore[assignment]
    kind = serializers.ChoiceField(Kind.choices)
    status = serializers.ChoiceField(Status.choices)
    organisation = shapes.TraderSerializer()
    reference = serializers.CharField(help_text="The auction's code, or the booking's number.")
    is_ex_ante = serializers.BooleanField()
    asked = serializers.IntegerField(help_text="`quantity` is this, cut to what was won.")
    contract = serializers.CharField()
    new_contracts = serializers.SerializerMethodField()
    balancing_groups = serializers.ListField(child=serializers.CharField())

    def get_new_contracts(self, request: ChangeRequest) -> list[str]:
        return queries.new_contracts(request)


def _products() -> BoundedList:
    product = serializers.ChoiceField(Runtime.choices)
    return BoundedList(child=product, max_length=len(Runtime), required=False)


class ChangePolicySerializer(serializers.ModelSerializer[ChangePolicy]):
    operator = shapes.TraderSerializer(read_only=True)
    conversion_ex_ante = _products()
    conversion_ex_post = _products()
    upgrade = _products()

    class Meta:
        model = ChangePolicy
        fields = ["operator", *SETTINGS]


class _View(ApiView):
    queryset = ChangeRequest.objects.none()
    serializer_class = ChangeRequestSerializer
    lookup_field = "code"

    def get_queryset(self) -> QuerySet[ChangeRequest]:
        return queries.requests()


@extend_schema_view(get=extend_schema(summary="List conversion and upgrade requests"))
class Requests(_View, ApiList):
    access = {"GET": Audience.MEMBER, "POST": Permission.BID}
    filterset_class = queries.RequestFilters

    @extend_schema(
        summary="Request a conversion or an upgrade",
        request=ChangeRequestInput,
        responses={201: ChangeRequestSerializer},
    )
    def post(self, request: Request) -> Response:
        terms = self.read(ChangeRequestInput)
        return self.answer(operations.submit(actor=self.actor, **terms), 201)


@extend_schema_view(get=extend_schema(summary="Read a conversion or upgrade request"))
class Detail(_View, ApiDetail):
    access = {"GET": Audience.MEMBER}


class Withdraw(_View):
    access = {"POST": Permission.BID}

    @extend_schema(summary="Withdraw a conversion or upgrade request", request=None)
    def post(self, request: Request, code: str) -> Response:
        return self.answer(operations.withdraw(actor=self.actor, request=self.get_object()))


class Approve(_View):
    access = {"POST": Permission.SELL}

    @extend_schema(summary="Approve a conversion or an upgrade", request=None)
    def post(self, request: Request, code: str) -> Response:
        return self.answer(operations.approve(actor=self.actor, request=self.get_object()))


class Reject(_View):
    access = {"POST": Permission.SELL}

    @extend_schema(summary="Reject a conversion or an upgrade", request=shapes.RejectionInput)
    def post(self, request: Request, code: str) -> Response:
        record, why = self.get_object(), self.read(shapes.RejectionInput)
        return self.answer(operations.reject(actor=self.actor, request=record, **why))


@extend_schema_view(get=extend_schema(summary="List what each operator authorises"))
class Policies(ApiList):
    access = {"GET": Audience.MEMBER, "PATCH": Permission.SELL}
    serializer_class = ChangePolicySerializer

    def get_queryset(self) -> QuerySet[ChangePolicy]:
        return queries.policies()

    @extend_schema(summary="Set the conversions and upgrades that you authorise")
    def patch(self, request: Request) -> Response:
        settings = self.read(ChangePolicySerializer)
        return self.answer(operations.set_policy(actor=self.actor, **settings))
