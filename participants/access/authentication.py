from typing import Any

from django.db.models.functions import Now
from django.utils.translation import gettext as _
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from knox.auth import TokenAuthentication
from knox.crypto import hash_token
from rest_framework.exceptions import AuthenticationFailed


class BearerAuthentication(TokenAuthentication):
    """Knox's tokens, read with their user and membership in one query: this is on the bid path."""

    def authenticate_credentials(self, token: bytes) -> tuple[Any, Any]:
        from participants.access.models import ApiToken

        found = (
            ApiToken.objects.select_related("user", "membership__organisation")
            .filter(digest=hash_token(token.decode("latin-1")), expiry__gt=Now())
            .first()
        )
        if found is None or not found.user.is_active:
            raise AuthenticationFailed(_("The token is unknown, expired or revoked."))
        if found.membership:
            found.membership.user = found.user
            found.membership.roles = found.current_roles  # for this request: never saved
            if not found.membership.roles:
                raise AuthenticationFailed(_("The token's user no longer has any of its roles."))
        return found.user, found


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = BearerAuthentication
    name = "bearer"
    priority = 1

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}
