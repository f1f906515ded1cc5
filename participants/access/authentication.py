from typing import Any

from django.db.models import QuerySet
from django.db.models.functions import Now
from django.utils.translation import gettext as _
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from knox.auth import TokenAuthentication
from knox.crypto import hash_token
from rest_framework.exceptions import AuthenticationFailed

from portal.prepared import prepared


@prepared
def _unexpired(digest: str) -> QuerySet[Any]:
    from participants.access.models import ApiToken

    tokens = ApiToken.objects.select_related("user", "membership__organisation")
    return tokens.filter(digest=digest, expiry__gt=Now())


class BearerAuthentication(TokenAuthentication):
    """Knox's tokens, read with their user and membership in one query: this is on the bid path."""

    def authenticate_credentials(self, token: bytes) -> tuple[Any, Any]:
        found = _unexpired.first(digest=hash_token(token.decode("latin-1")))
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
