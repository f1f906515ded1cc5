from datetime import timedelta

from django.db import transaction
from django.utils.translation import gettext as _

from participants.access.models import ApiToken
from participants.organisations.models import Membership, User
from portal.audit import operations as audit
from portal.errors import Invalid
from portal.validation import one_line, required_text

MAX_TOKEN_DAYS = 366


@transaction.atomic
def create_token(
    *, user: User, actor: Membership | None, name: str, days: int
) -> tuple[ApiToken, str]:
    """The token's record, and its secret, which is not kept."""
    name = required_text(one_line(name), field="name", limit=100)
    if not 1 <= days <= MAX_TOKEN_DAYS:
        raise Invalid.at("days", _("A token lasts from 1 to %d days.") % MAX_TOKEN_DAYS)
    token, secret = ApiToken.objects.create(
        user=user, expiry=timedelta(days=days), membership=actor, name=name
    )
    audit.record(actor, "token.created", name, user=user, details={"days": days})
    return token, secret


@transaction.atomic
def revoke_token(*, token: ApiToken) -> None:
    audit.record(token.membership, "token.revoked", token.name, user=token.user)
    token.delete()
