from collections.abc import Mapping
from typing import Any, ClassVar

from django.db.models import QuerySet
from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from portal.access import Access, Audience, Permission
from portal.api.base import ApiDetail, ApiList
from portal.api.fields import BoundedList, Exact
from portal.api.parsers import ExactJSONParser
from portal.documents.uploads import Upload
from portal.documents.views import serve
from trading.balancing.access import areas
from trading.balancing.entities import operations, queries
from trading.balancing.models import Entity, IndivisibleApplication
from trading.balancing.pages import ReaderRoute


class BalancingEntitySerializer(serializers.ModelSerializer[Entity]):
    area = serializers.CharField(source="area.code")
    provider = serializers.CharField(source="provider.eic")
    capacity = serializers.DecimalField(7, 1, source="capacity_mw")
    technical_minimum = serializers.DecimalField(7, 1, source="technical_minimum_mw")

    class Meta:
        model = Entity
        fields = [
            *("id", "area", "provider", "code", "name", "kind", "capacity", "technical_minimum"),
            *("indivisible_approved", "status", "reason", "applied_at", "retired_at"),
        ]


class NewBalancingEntitySerializer(serializers.Serializer[Any]):
    area = serializers.SlugRelatedField("code", queryset=areas())
    code = serializers.CharField()
    name = serializers.CharField()
    kind = serializers.ChoiceField(Entity.Kind.choices)
    capacity = Exact(help_text="MW")
    technical_minimum = Exact(required=False, allow_null=True, help_text="MW")


class BalancingReasonSerializer(serializers.Serializer[Any]):
    reason = serializers.CharField()


class BalancingFiguresSerializer(BalancingReasonSerializer):
    capacity = Exact(help_text="MW")
    technical_minimum = Exact(allow_null=True, help_text="MW")


class BalancingDecisionSerializer(serializers.Serializer[Any]):
    approve = serializers.BooleanField()
    reason = serializers.CharField(required=False, allow_blank=True, help_text="Needed to refuse.")


class IndivisibleApplicationSerializer(serializers.ModelSerializer[IndivisibleApplication]):
    documents = serializers.SerializerMethodField(help_text="File names, numbered from 1.")

    class Meta:
        model = IndivisibleApplication
        fields = [
            *("id", "entity", "justification", "documents"),
            *("status", "reason", "applied_at", "decided_at"),
        ]
        read_only_fields = fields

    def get_documents(self, application: IndivisibleApplication) -> list[str]:
        return [document.filename for document in queries.documents(application)]


class NewIndivisibleApplicationSerializer(serializers.Serializer[Any]):
    justification = serializers.CharField()
    files = BoundedList(
        child=serializers.FileField(),
        required=False,
        max_length=operations.MAX_FILES,
        help_text="At least one PDF, PNG or JPEG, in a multipart request.",
    )

    def validate_files(self, files: list[Any]) -> list[Upload]:
        return [Upload.of(file) for file in files]


class _Entities(ReaderRoute):
    access: ClassVar[Mapping[str, Access]] = {"POST": Permission.SELL}
    queryset = Entity.objects.none()
    serializer_class: Any = BalancingEntitySerializer

    def get_queryset(self) -> QuerySet[Entity]:
        return queries.entities()


@extend_schema_view(get=extend_schema(summary="List balancing service entities"))
class EntityList(_Entities, ApiList):
    access = {"GET": Audience.MEMBER, "POST": Permission.BID}
    filterset_class = queries.EntityFilters

    @extend_schema(
        summary="Register an entity, for the operator's approval",
        request=NewBalancingEntitySerializer,
        responses={201: BalancingEntitySerializer},
    )
    def post(self, request: Request) -> Response:
        data = self.read(NewBalancingEntitySerializer)
        return self.answer(operations.register(actor=self.actor, **data), 201)


@extend_schema_view(get=extend_schema(summary="Read a balancing service entity"))
class EntityDetail(_Entities, ApiDetail):
    access = {"GET": Audience.MEMBER}


class Decision(_Entities):
    @extend_schema(summary="Approve or refuse an entity", request=BalancingDecisionSerializer)
    def post(self, request: Request, pk: int) -> Response:
        entity, data = self.get_object(), self.read(BalancingDecisionSerializer)
        return self.answer(operations.decide(actor=self.actor, entity=entity, **data))


class Figures(_Entities):
    @extend_schema(summary="Change an entity's figures", request=BalancingFiguresSerializer)
    def post(self, request: Request, pk: int) -> Response:
        entity, data = self.get_object(), self.read(BalancingFiguresSerializer)
        return self.answer(operations.amend(actor=self.actor, entity=entity, **data))


class Retire(_Entities):
    access = {"POST": Audience.MEMBER}

    @extend_schema(summary="Retire an entity for good", request=BalancingReasonSerializer)
    def post(self, request: Request, pk: int) -> Response:
        operations.require_may_retire(self.actor, entity := self.get_object())
        data = self.read(BalancingReasonSerializer)
        return self.answer(operations.retire(actor=self.actor, entity=entity, **data))


class Apply(_Entities):
    access = {"POST": Permission.BID}
    parser_classes = [ExactJSONParser, MultiPartParser]
    serializer_class = IndivisibleApplicationSerializer

    @extend_schema(
        summary="Apply for indivisible steps",
        request={"multipart/form-data": NewIndivisibleApplicationSerializer},
        responses={201: IndivisibleApplicationSerializer},
    )
    def post(self, request: Request, pk: int) -> Response:
        entity, data = self.get_object(), self.read(NewIndivisibleApplicationSerializer)
        application = operations.apply_for_indivisible(actor=self.actor, entity=entity, **data)
        return self.answer(application, 201)


class _Applications(ReaderRoute):
    access: ClassVar[Mapping[str, Access]] = {"GET": Audience.MEMBER}
    queryset = IndivisibleApplication.objects.none()
    serializer_class = IndivisibleApplicationSerializer

    def get_queryset(self) -> QuerySet[IndivisibleApplication]:
        return queries.applications()


@extend_schema_view(get=extend_schema(summary="List applications for indivisible steps"))
class ApplicationList(_Applications, ApiList):
    filterset_class = queries.ApplicationFilters


@extend_schema_view(get=extend_schema(summary="Read an application for indivisible steps"))
class ApplicationDetail(_Applications, ApiDetail):
    pass


class ApplicationDecision(_Applications):
    access = {"POST": Permission.SELL}

    @extend_schema(summary="Decide on indivisible steps", request=BalancingDecisionSerializer)
    def post(self, request: Request, pk: int) -> Response:
        application, data = self.get_object(), self.read(BalancingDecisionSerializer)
        return self.answer(
            operations.decide_indivisible(actor=self.actor, application=application, **data)
        )


class ApplicationDocument(_Applications):
    @extend_schema(summary="Download an application's document", responses={(200, "*/*"): bytes})
    def get(self, request: Request, pk: int, number: int) -> HttpResponseBase:
        return serve(queries.document(self.get_object(), number))
