"""An organisation's administrator changes and removes its users (RBP 6.1)."""

from collections.abc import Sequence

from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext as _

from participants.access import queries
from participants.access.accounts import mail
from participants.access.models import Invitation, Login, role_names
from participants.organisations.models import Membership, Organisation
from participants.organisations.queries import memberships_of
from participants.organisations.roles import ROLES
from portal import locks
from portal.access import Permission
from portal.audit import operations as audit
from portal.errors import Conflict, Forbidden, Invalid
from portal.validation import one_line


def lock() -> None:
    """Changes of who may act are rare, so they all take turns."""
    locks.acquire(locks.Space.NUMBERING, locks.id_of("access"))


def take_turn(actor: Membership, permission: Permission) -> None:
    """Check the actor again under the lock: two administrators may be removing each other."""
    actor.require(permission)
    lock()
    stored = Membership.objects.filter(pk=actor.pk, user__is_active=True).first()
    if not (stored and stored.can(permission)):
        raise Forbidden(_("Your role does not allow this."))


def valid_roles(organisation: Organisation, roles: Sequence[str]) -> list[str]:
    offered = [role.value for role in ROLES[organisation.kind]]
    if not roles or not set(roles) <= set(offered):
        raise Invalid.at("roles", _("Choose one or more of: %s.") % ", ".join(offered))
    return [role for role in offered if role in roles]


@transaction.atomic
def change_roles(*, actor: Membership, member: Membership, roles: Sequence[str]) -> Membership:
    """Applies to the person's next request, by browser or by token."""
    member = _own(actor, member)
    before, member.roles = member.roles, valid_roles(actor.organisation, roles)
    if member.roles == before:
        return member
    if queries.administrator_role(actor.organisation) not in member.roles:
        _step_down(member)
    member.save(update_fields=["roles"])
    details = {"before": before, "roles": member.roles}
    audit.record(actor, "user.roles_changed", member.user.email, details=details)
    mail(
        member.user.email,
        _("Your roles at %s have changed") % one_line(actor.organisation.name),
        _("%(by)s changed your roles. They are now: %(roles)s.")
        % {"by": actor.user.email, "roles": role_names(member.roles)},
    )
    return member


@transaction.atomic
def remove_user(*, actor: Membership, member: Membership) -> None:
    """Ends the person's logins and tokens for this organisation. Its bids stand."""
    member = _own(actor, member)
    _step_down(member)
    audit.record(actor, "user.removed", member.user.email, details={"roles": member.roles})
    member.delete()  # and with it the tokens
    elsewhere = [other.organisation_id for other in memberships_of(member.user)]
    Login.objects.filter(~Q(organisation_id__in=elsewhere), user_id=member.user_id).delete()
    mail(
        member.user.email,
        _("You no longer act for %s") % one_line(actor.organisation.name),
        _("%s removed you. Your logins and API tokens for it have ended.") % actor.user.email,
    )


@transaction.atomic
def revoke_tokens(*, actor: Membership, member: Membership) -> None:
    member = _own(actor, member)
    count, _by_model = queries.tokens(member.user, member).delete()
    audit.record(actor, "user.tokens_revoked", member.user.email, details={"tokens": count})


def _own(actor: Membership, member: Membership) -> Membership:
    take_turn(actor, Permission.MANAGE_ORGANISATION)
    found = queries.users(actor.organisation).filter(pk=member.pk).first()
    if not found:
        raise Conflict(_("This person is not one of your users."), code="not_a_user")
    return found


def _step_down(member: Membership) -> None:
    if not queries.administrators(member.organisation).exclude(pk=member.pk).exists():
        message = _("This is the last administrator. Make somebody else one first.")
        raise Conflict(message, code="last_administrator")
    # Or somebody who is about to leave could invite themselves back under another address.
    sent = Invitation.objects.filter(invited_by=member.user)
    (sent if member.is_platform else sent.filter(organisation=member.organisation)).delete()
