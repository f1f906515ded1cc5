"""A person joins an organisation by a link that is mailed to them (CH-IT Art. 14)."""

import hashlib
import secrets
from collections.abc import Sequence
from datetime import timedelta

from allauth.account.models import EmailAddress
from django.conf import settings
from django.contrib.auth.hashers import make_password
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.db import transaction
from django.urls import reverse
from django.utils.translation import gettext as _
from django_scopes import scopes_disabled

from participants.access import queries, users
from participants.access.accounts import mail
from participants.access.models import Invitation
from participants.organisations.models import Membership, Organisation, User
from participants.organisations.operations import add_member, create_verified_user
from portal import formats, time
from portal.access import Permission
from portal.audit import operations as audit
from portal.errors import Conflict, Forbidden, Invalid, refuse_faults
from portal.notices import operations as notices
from portal.validation import model_faults, one_line, required_text

VALID_FOR = timedelta(days=7)
MAX_OPEN = 50


class Closed(Conflict):
    status = 410
    code = "invitation_closed"


@transaction.atomic
def invite(*, actor: Membership, email: str, roles: Sequence[str]) -> tuple[Invitation, str]:
    """The invitation and its link. Inviting an address again replaces the earlier link.

    Following the link proves the address, so only the mail may carry it.
    """
    users.take_turn(actor, Permission.MANAGE_ORGANISATION)
    organisation = actor.organisation
    if organisation.status in (Organisation.Status.APPLIED, Organisation.Status.REFUSED):
        message = _("You can invite colleagues once your application is approved.")
        raise Conflict(message, code="not_approved")
    email = email.strip().lower()
    if queries.users(organisation).filter(user__email=email).exists():
        raise Invalid.at("email", _("This person is already a user. Change their roles instead."))
    invitation, link = _send(actor, organisation, email, roles)
    audit.record(actor, "user.invited", email, details={"roles": invitation.roles})
    return invitation, link


@transaction.atomic
def appoint_administrator(
    *, actor: Membership, organisation: Organisation, email: str, reason: str
) -> tuple[Invitation, str]:
    """The platform invites an administrator for a member that has lost its own (RBP 6.1)."""
    users.take_turn(actor, Permission.MANAGE_MEMBERS)
    email, reason = email.strip().lower(), required_text(reason, field="reason")
    if queries.users(actor.organisation).filter(user__email=email).exists():
        raise Invalid.at("email", _("The platform's own staff cannot be appointed."))
    role = queries.administrator_role(organisation)
    invitation, link = _send(actor, organisation, email, [role])
    details = {"reason": reason}
    audit.record(actor, "user.appointed", email, organisation=organisation, details=details)
    subject = _("The platform has invited an administrator for you")
    body = _(
        "The platform has invited %(email)s to administer %(name)s. Its reason: %(reason)s\n\n"
        "If you did not ask for this, cancel the invitation under Users and tell the platform."
    ) % {"email": email, "name": organisation.name, "reason": reason}
    key = f"invitation:{invitation.pk}"
    notices.send(organisation, key=key, subject=subject, body=body, link=reverse("users"))
    for administrator in queries.administrators(organisation):
        mail(administrator.user.email, subject, body)
    return invitation, link


@transaction.atomic
def cancel(*, actor: Membership, invitation: Invitation) -> None:
    users.take_turn(actor, Permission.MANAGE_ORGANISATION)
    mine = invitation.organisation_id == actor.organisation_id
    if not (mine or actor.can(Permission.MANAGE_MEMBERS)):
        raise Forbidden(_("Your role does not allow this."))
    if not Invitation.objects.filter(pk=invitation.pk).delete()[0]:
        raise Conflict(_("This invitation has already been answered or cancelled."))
    organisation = invitation.organisation
    audit.record(actor, "user.invitation_cancelled", invitation.email, organisation=organisation)


@scopes_disabled()  # the link is the entitlement
def find(secret: str) -> Invitation:
    found = Invitation.objects.filter(digest=_digest(secret))
    invitation = found.select_related("organisation", "invited_by").first()
    if not invitation or invitation.has_expired:
        message = _("This invitation has expired, or was used or cancelled. Ask for a new one.")
        raise Closed(message)
    return invitation


def has_account(email: str) -> bool:
    """An account whose address was never verified may be a stranger's, and does not count."""
    return bool(EmailAddress.objects.filter(user__email=email, verified=True).exists())


@transaction.atomic
@scopes_disabled()
def accept(*, secret: str, user: User | None = None, password: str = "") -> Membership:
    """As the `user` who is signed in, or as somebody new, who chooses a `password`."""
    users.lock()
    invitation = find(secret)
    organisation = invitation.organisation
    if not user and not has_account(invitation.email):
        user = _create_account(invitation.email, password)
    if not user or user.email != invitation.email:
        raise Forbidden(_("Sign in as %s to accept this invitation.") % invitation.email)
    if member := queries.users(organisation).filter(user=user).first():
        member.roles = users.valid_roles(organisation, [*member.roles, *invitation.roles])
        member.save(update_fields=["roles"])
    else:
        member = add_member(organisation=organisation, user=user, roles=invitation.roles)
    details = {"roles": member.roles, "invited_by": invitation.invited_by.email}
    audit.record(member, "user.joined", user.email, details=details)
    notices.send(
        organisation,
        key=f"invitation:{invitation.pk}:accepted",
        subject=_("%s now has access") % user.email,
        body=_("%(email)s now acts for you, with these roles: %(roles)s.")
        % {"email": user.email, "roles": member.role_names},
    )
    invitation.delete()
    return member


@transaction.atomic
@scopes_disabled()
def decline(*, secret: str) -> None:
    users.lock()
    invitation = find(secret)
    organisation = invitation.organisation
    audit.record(None, "user.invitation_declined", invitation.email, organisation=organisation)
    invitation.delete()


def _send(
    actor: Membership, organisation: Organisation, email: str, roles: Sequence[str]
) -> tuple[Invitation, str]:
    secret = secrets.token_urlsafe(32)
    queries.invitations(organisation).filter(email=email).delete()
    if queries.invitations(organisation).count() >= MAX_OPEN and not actor.is_platform:
        message = _("At most %d invitations can be open. Cancel some first.") % MAX_OPEN
        raise Conflict(message, code="too_many_invitations")
    invitation = Invitation(
        organisation=organisation,
        email=email,
        roles=users.valid_roles(organisation, roles),
        digest=_digest(secret),
        invited_by=actor.user,
        expires_at=time.now().replace(second=0, microsecond=0) + VALID_FOR,
    )
    refuse_faults(model_faults(invitation))
    invitation.save()
    link = settings.TIELINE_URL + reverse("join", args=[secret])
    body = _(
        "%(by)s invites you to act for %(name)s on Tieline, with these roles: %(roles)s.\n\n"
        "Accept or decline by %(until)s:\n\n%(link)s\n\nThe link is for you alone."
    ) % {
        "by": actor.user.email,
        "name": organisation.name,
        "roles": invitation.role_names,
        "until": formats.when(invitation.expires_at),
        "link": link,
    }
    mail(email, _("Invitation to act for %s") % one_line(organisation.name), body)
    return invitation, link


def _create_account(email: str, password: str) -> User:
    try:
        validate_password(password)
    except ValidationError as error:
        raise Invalid.at("password", " ".join(error.messages)) from None
    EmailAddress.objects.filter(email=email, verified=False).delete()
    user = User.objects.filter(email=email).first()
    if not user:
        return create_verified_user(email=email, password_hash=make_password(password))
    user.set_password(password)
    user.save(update_fields=["password"])
    EmailAddress.objects.create(user=user, email=email, primary=True, verified=True)
    return user


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()
