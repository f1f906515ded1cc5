from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.network import places
from auctions.validation import operations, queries
from auctions.validation.models import BalancingGroup, Contract, Status, Validation
from participants.organisations.models import Organisation
from participants.organisations.roles import Kind
from portal.access import Audience, Permission
from portal.api.base import ApiDetail, ApiList, ApiView
from portal.api.fields import BoundedList

MAX_PLACES = 2000


def _keys(**options: Any) -> BoundedList:
    return BoundedList(child=serializers.CharField(max_length=60), max_length=MAX_PLACES, **options)


def _member(kind: Kind, eic: str) -> Organisation:
    return get_object_or_404(queries.admitted(kind), eic=eic.upper())


class OperatorContractSerializer(serializers.ModelSerializer[Contract]):
    class Meta:
        model = Contract
        fields = ["id", "kind", "reference", "start_date", "end_date"]


class BalancingGroupSerializer(serializers.ModelSerializer[BalancingGroup]):
    class Meta:
        model = BalancingGroup
        fields = ["id", "code", "name", "is_active"]
        read_only_fields = ["is_active"]


class ValidationSerializer(serializers.ModelSerializer[Validation]):
    operator = serializers.CharField(source="operator.eic")
    organisation = serializers.CharField(source="organisation.eic")
    contracts = OperatorContractSerializer(many=True)
    balancing_groups = BalancingGroupSerializer(source="groups", many=True)

    class Meta:
        model = Validation
        fields = [
            *("id", "operator", "organisation", "status", "whole_network", "place_keys"),
            *("decided_at", "reason", "requested_at", "requested_keys", "request_note", "due_at"),
            *("contracts", "balancing_groups"),
        ]


class PlaceStandingSerializer(serializers.Serializer[Any]):
    place_key = serializers.CharField(source="place.place_key")
    place = serializers.CharField()
    operator = serializers.CharField(source="operator.eic")
    required = serializers.BooleanField()  # type: ignore[assignment]
    status = serializers.ChoiceField(Status.choices, help_text="Your own, as a network user.")


class PlaceStandingsSerializer(serializers.Serializer[Any]):
    results = PlaceStandingSerializer(many=True)
    next = serializers.CharField(allow_null=True)


class OperatorsUserSerializer(serializers.Serializer[Any]):
    eic = serializers.CharField()
    name = serializers.CharField()
    standing = serializers.ChoiceField(Status.choices)
    requested_at = serializers.DateTimeField(allow_null=True)
    wanted_borders = serializers.SerializerMethodField(help_text="Those that are yours.")

    def get_wanted_borders(self, user: Organisation) -> list[str]:
        return [code for code in user.wanted_borders if code in self.context["own"]]


class RequiredPlacesSerializer(serializers.Serializer[Any]):
    place_keys = _keys()


class ValidationAskSerializer(serializers.Serializer[Any]):
    place_keys = _keys(required=False, help_text="None: the whole network.")
    note = serializers.CharField(required=False, allow_blank=True)


class ValidationGrantSerializer(serializers.Serializer[Any]):
    whole_network = serializers.BooleanField(required=False)
    place_keys = _keys(required=False)


class ValidationReasonSerializer(serializers.Serializer[Any]):
    reason = serializers.CharField()


class _Validations(ApiView):
    queryset = Validation.objects.none()
    serializer_class: Any = ValidationSerializer

    def get_queryset(self) -> QuerySet[Validation]:
        return queries.validations().prefetch_related("contracts", "groups")


@extend_schema_view(get=extend_schema(summary="List the validations that you are party to"))
class ValidationList(_Validations, ApiList):
    access = {"GET": Audience.MEMBER}
    filterset_class = queries.ValidationFilters


@extend_schema_view(get=extend_schema(summary="Read a validation, its contracts and groups"))
class ValidationDetail(_Validations, ApiDetail):
    access = {"GET": Audience.MEMBER}


class Places(ApiView):
    access = {"GET": Audience.MEMBER, "PUT": Permission.VALIDATE_USERS}
    serializer_class = PlaceStandingsSerializer

    @extend_schema(summary="List each operator's places, and whether bidding needs validation")
    def get(self, request: Request) -> Response:
        operators = queries.admitted(Kind.SYSTEM_OPERATOR)
        found = queries.standings(self.actor.organisation, operators)
        return self.answer_all(found)

    @extend_schema(
        summary="Set all your places at which bidding needs validation",
        request=RequiredPlacesSerializer,
    )
    def put(self, request: Request) -> Response:
        operations.require_at(actor=self.actor, **self.read(RequiredPlacesSerializer))
        return self.get(request)


class Ask(_Validations):
    access = {"POST": Permission.BID}

    @extend_schema(summary="Ask an operator for validation", request=ValidationAskSerializer)
    def post(self, request: Request, eic: str) -> Response:
        operator, data = _member(Kind.SYSTEM_OPERATOR, eic), self.read(ValidationAskSerializer)
        return self.answer(operations.ask(actor=self.actor, operator=operator, **data))


@extend_schema_view(get=extend_schema(summary="List network users, and their standing with you"))
class NetworkUserList(ApiList):
    access = {"GET": Permission.FOLLOW_SALES}
    queryset = Organisation.objects.none()
    serializer_class = OperatorsUserSerializer
    filterset_class = queries.NetworkUserFilters

    def get_queryset(self) -> QuerySet[Organisation]:
        return queries.network_users(self.actor.organisation)

    def get_serializer_context(self) -> dict[str, Any]:
        actor = getattr(self, "actor", None)  # none while the schema is being made
        own = places.places_of(actor.organisation) if actor else []
        return {**super().get_serializer_context(), "own": set(map(str, own))}


class _Managed(ApiView):
    access = {"POST": Permission.VALIDATE_USERS}
    serializer_class: Any = ValidationSerializer

    def parties(self) -> dict[str, Any]:
        return {"actor": self.actor, "organisation": _member(Kind.NETWORK_USER, self.kwargs["eic"])}

    def part(self, model: Any) -> Any:
        own = model.objects.filter(validation__organisation=self.parties()["organisation"])
        return get_object_or_404(own, pk=self.kwargs["pk"])


class Validate(_Managed):
    @extend_schema(
        summary="Set where a network user is validated", request=ValidationGrantSerializer
    )
    def post(self, request: Request, eic: str) -> Response:
        data = self.read(ValidationGrantSerializer)
        return self.answer(operations.validate(**self.parties(), **data))


class Refuse(_Managed):
    @extend_schema(summary="Refuse a request for validation", request=ValidationReasonSerializer)
    def post(self, request: Request, eic: str) -> Response:
        data = self.read(ValidationReasonSerializer)
        return self.answer(operations.refuse(**self.parties(), **data))


class Revoke(_Managed):
    @extend_schema(summary="Revoke a validation", request=ValidationReasonSerializer)
    def post(self, request: Request, eic: str) -> Response:
        data = self.read(ValidationReasonSerializer)
        return self.answer(operations.revoke(**self.parties(), **data))


class Contracts(_Managed):
    serializer_class = OperatorContractSerializer

    @extend_schema(summary="Record a contract", responses={201: OperatorContractSerializer})
    def post(self, request: Request, eic: str) -> Response:
        data = self.read(OperatorContractSerializer)
        return self.answer(operations.save_contract(**self.parties(), **data), 201)


class OneContract(_Managed):
    access = {"PUT": Permission.VALIDATE_USERS, "DELETE": Permission.VALIDATE_USERS}
    serializer_class = OperatorContractSerializer

    @extend_schema(summary="Correct or extend a contract")
    def put(self, request: Request, eic: str, pk: int) -> Response:
        contract, data = self.part(Contract), self.read(OperatorContractSerializer)
        return self.answer(operations.save_contract(**self.parties(), contract=contract, **data))

    @extend_schema(summary="Remove a contract")
    def delete(self, request: Request, eic: str, pk: int) -> Response:
        operations.remove_contract(actor=self.actor, contract=self.part(Contract))
        return Response(status=204)


class Groups(_Managed):
    serializer_class = BalancingGroupSerializer

    @extend_schema(summary="Add a balancing group", responses={201: BalancingGroupSerializer})
    def post(self, request: Request, eic: str) -> Response:
        data = self.read(BalancingGroupSerializer)
        return self.answer(operations.add_group(**self.parties(), **data), 201)


class OneGroup(_Managed):
    access = {"DELETE": Permission.VALIDATE_USERS}
    serializer_class = BalancingGroupSerializer

    @extend_schema(summary="Retire a balancing group")
    def delete(self, request: Request, eic: str, pk: int) -> Response:
        operations.retire_group(actor=self.actor, group=self.part(BalancingGroup))
        return Response(status=204)
