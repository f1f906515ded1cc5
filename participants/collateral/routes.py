"""Bases of the API routes about collateral, guarantees and standing."""

from collections.abc import Callable
from typing import Any, ClassVar

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from participants.collateral.operations import require_user_admin
from participants.collateral.pages import Rows
from participants.guarantees.models import Guarantee
from participants.organisations.queries import network_users
from portal.access import Permission
from portal.api.base import ApiDetail, ApiList, ApiView

Body = type[serializers.Serializer[Any]]


class ExplanationSerializer(serializers.Serializer[Any]):
    reason = serializers.CharField(max_length=2000)


class GuaranteeId(serializers.PrimaryKeyRelatedField[Guarantee]):
    """Optional, and looked up in the caller's scope."""

    def __init__(self, **options: Any) -> None:
        whole = serializers.IntegerField(min_value=1, max_value=2**63 - 1)
        super().__init__(required=False, allow_null=True, pk_field=whole, **options)

    def get_queryset(self) -> QuerySet[Guarantee]:
        return Guarantee.objects.all()


class Listing(ApiList):
    access = {"GET": Permission.VIEW_ACCOUNTS}
    source: ClassVar[Rows]

    def get_queryset(self) -> QuerySet[Any]:
        if getattr(self, "swagger_fake_view", False):  # the schema is made outside any scope
            return self.get_serializer_class().Meta.model.objects.none()  # type: ignore[attr-defined]
        return type(self).source()


class Reading(ApiDetail):
    access = {"GET": Permission.VIEW_ACCOUNTS}
    source: ClassVar[Rows]

    def get_object(self) -> Any:
        return get_object_or_404(type(self).source(), **self.kwargs)


class Act(ApiView):
    """Calls `operation` with one row as `argument` and with the body. Describe it with `act`."""

    source: ClassVar[Rows]
    argument: ClassVar[str]
    operation: ClassVar[Callable[..., Any]]
    body: ClassVar[Body | None]
    success_status: ClassVar[int]
    for_user_admin: ClassVar[bool] = False

    def post(self, request: Request, **kwargs: Any) -> Response:
        if self.for_user_admin:
            require_user_admin(self.actor)
        subject = {self.argument: get_object_or_404(type(self).source(), **kwargs)}
        data = self.read(self.body) if self.body else {}
        result = type(self).operation(actor=self.actor, **subject, **data)
        return self.answer(result, self.success_status)


class MemberAct(Act):
    access = {"POST": Permission.MANAGE_COLLATERAL}
    source = network_users
    argument = "organisation"


def act(summary: str, body: Body | None = None, *, status: int = 200) -> Callable[[Any], Any]:
    def describe(view: Any) -> Any:
        view.body, view.success_status = body, status
        schema = extend_schema(
            summary=summary, request=body, responses={status: view.serializer_class}
        )
        return extend_schema_view(post=schema)(view)

    return describe


def reads(summary: str) -> Callable[[Any], Any]:
    return extend_schema_view(get=extend_schema(summary=summary))
