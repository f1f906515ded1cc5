from collections.abc import Sequence
from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.utils.translation import gettext as _

from participants.access import queries
from participants.access.models import ApiToken, covered
from participants.organisations.models import Membership, User
from participants.organisations.roles import ROLES
from portal.audit import operations as audit
from portal.errors import Forbidden, Invalid
from portal.validation import one_line, required_text

MAX_TOKEN_DAYS = 366


def grantable(actor: Membership | None) -> list[str]:
    """The roles that a token may have. An administrator can make one that only bids."""
    if not actor:
        return []
    return covered([role.value for role in ROLES[actor.organisation.kind]], actor.roles)


@transaction.atomic
def create_token(
    *,
    user: User,
    actor: Membership | None,
    name: str,
    days: int,
    roles: Sequence[str] | None = None,
    parent: ApiToken | None = None,
) -> tuple[ApiToken, str]:
    """The token's record, and its secret, which is not kept. `roles` default to the actor's.

    One that is made with the token `parent` ends with it, or a leaked token could live for ever.
    """
    if settings.TIELINE_REQUIRE_MFA and not queries.has_second_factor(user):
        raise Forbidden(_("Set up a second factor under My sign-in first."), code="mfa_required")
    name = required_text(one_line(name), field="name", limit=100)
    if not 1 <= days <= MAX_TOKEN_DAYS:
        raise Invalid.at("days", _("A token lasts from 1 to %d days.") % MAX_TOKEN_DAYS)
    if roles is None:
        roles = actor.roles if actor else []
    elif (actor and not roles) or not set(roles) <= set(grantable(actor)):
        message = _("Choose at least one role, and none that allows more than your own.")
        raise Invalid.at("roles", message)
    roles = list(dict.fromkeys(map(str, roles)))
    token, secret = ApiToken.objects.create(
        user=user, expiry=timedelta(days=days), membership=actor, name=name, roles=roles
    )
    if parent and parent.expiry:
        token.parent, token.expiry = parent, min(token.expiry, parent.expiry)
        token.save(update_fields=["parent", "expiry"])
    audit.record(actor, "token.created", name, user=user, details={"days": days, "roles": roles})
    return token, secret


@transaction.atomic
def revoke_token(*, token: ApiToken, actor: Membership | None = None) -> None:
    """A narrowed token, as `actor`, cannot stop a program that may do more than itself."""
    if actor and covered(token.current_roles, actor.roles) != token.current_roles:
        raise Forbidden(_("This token allows more than your own roles, so you cannot revoke it."))
    audit.record(token.membership, "token.revoked", token.name, user=token.user)
    token.delete()
