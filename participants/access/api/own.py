from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from participants.access import queries, tokens
from participants.access.api.users import RolesField
from participants.access.models import ApiToken
from participants.organisations.queries import memberships_of
from portal.access import Audience
from portal.api.base import ApiList, ApiView
from portal.api.paging import whole_list


class TokenSerializer(serializers.Serializer[Any]):
    key = serializers.CharField(source="token_key", read_only=True)
    name = serializers.CharField(max_length=100)
    days = serializers.IntegerField(write_only=True, default=90)
    roles = RolesField(required=False, help_text="By default the caller's own.")
    current_roles = RolesField(read_only=True, help_text="As far as its user still has them.")
    created_at = serializers.DateTimeField(source="created", read_only=True)
    expires_at = serializers.DateTimeField(source="expiry", read_only=True)


class NewTokenSerializer(TokenSerializer):
    token = serializers.CharField(read_only=True, help_text="Shown this once.")


class _Tokens(ApiView):
    queryset = ApiToken.objects.none()
    serializer_class = TokenSerializer

    def get_queryset(self) -> QuerySet[ApiToken]:
        return queries.tokens(self.request.user, self.actor)


@extend_schema_view(get=extend_schema(summary="List the caller's tokens"))
class TokenList(_Tokens, ApiList):
    access = {"GET": Audience.SIGNED_IN, "POST": Audience.SIGNED_IN}
    answer_is_secret = True

    @extend_schema(summary="Create a token", responses={201: NewTokenSerializer})
    def post(self, request: Request) -> Response:
        user: Any = request.user
        data = self.read(TokenSerializer)
        parent: Any = request.auth
        token, secret = tokens.create_token(user=user, actor=self.actor, parent=parent, **data)
        return Response({**TokenSerializer(token).data, "token": secret}, 201)


class TokenDetail(_Tokens):
    access = {"DELETE": Audience.SIGNED_IN}
    lookup_field = "token_key"
    lookup_url_kwarg = "key"

    @extend_schema(summary="Revoke a token")
    def delete(self, request: Request, key: str) -> Response:
        tokens.revoke_token(token=self.get_object(), actor=self.actor)
        return Response(status=204)


class OwnMembershipSerializer(serializers.Serializer[Any]):
    name = serializers.CharField(source="organisation.name")
    eic = serializers.CharField(source="organisation.eic")
    roles = RolesField()


class Organisations(ApiView):
    access = {"GET": Audience.SIGNED_IN}
    serializer_class = whole_list("OwnMemberships", OwnMembershipSerializer)

    @extend_schema(summary="List the caller's organisations. A token acts for one of them")
    def get(self, request: Request) -> Response:
        return self.answer_all(memberships_of(request.user))
