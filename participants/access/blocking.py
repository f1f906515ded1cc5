"""The platform shuts out a lost certificate or device, and lets its owner back in (RBP 6.2).

An account spans organisations, so this is the platform's to do and no member's.
"""

from typing import Any

from allauth.mfa.models import Authenticator
from django.conf import settings
from django.db import transaction
from django.urls import reverse
from django.utils.translation import gettext as _
from django_scopes import scopes_disabled

from participants.access import events, queries, users
from participants.access.accounts import mail
from participants.access.models import ApiToken, Certificate, Invitation, Login
from participants.organisations.models import Membership, User
from participants.organisations.queries import memberships_of
from portal import time
from portal.access import Permission
from portal.audit import operations as audit
from portal.errors import Conflict
from portal.validation import required_text


@transaction.atomic
def block_device(*, actor: Membership, device: Any, reason: str, keep_tokens: bool = False) -> None:
    user, reason = _begin(actor, device.user, reason)
    Authenticator.objects.filter(pk=device.pk).delete()
    events.record(user, "user.device_blocked", by=actor, device=str(device), reason=reason)
    _after_loss(actor, user, str(device), reason, keep_tokens)


@transaction.atomic
def block_certificate(
    *, actor: Membership, certificate: Certificate, reason: str, keep_tokens: bool = False
) -> None:
    user, reason = _begin(actor, certificate.user, reason)
    _block(certificate)
    details = {"fingerprint": certificate.fingerprint, "reason": reason}
    events.record(user, "user.certificate_blocked", by=actor, **details)
    _after_loss(actor, user, certificate.subject, reason, keep_tokens)


@transaction.atomic
def retire_certificate(*, certificate: Certificate) -> None:
    """Its owner blocks it, and is signed out everywhere."""
    users.lock()
    _block(certificate)
    user = certificate.user
    if settings.TIELINE_REQUIRE_MFA and not queries.has_second_factor(user):
        message = _("This is your only second factor. Add another first, or tell the platform.")
        raise Conflict(message, code="last_factor")
    events.record(user, "user.certificate_blocked", fingerprint=certificate.fingerprint)
    _sign_out(user, keep_tokens=True)


@transaction.atomic
def suspend(*, actor: Membership, user: User, reason: str, keep_tokens: bool = False) -> None:
    """No way in works until `restore` or `reset_factors`, not even a token that is kept."""
    user, reason = _begin(actor, user, reason)
    if not user.is_active:
        raise Conflict(_("This person's access is already suspended."))
    _suspend(actor, user, reason)
    _sign_out(user, keep_tokens)
    mail(user.email, _("Your access is suspended"), _("The platform's reason: %s") % reason)


@transaction.atomic
def restore(*, actor: Membership, user: User, reason: str) -> None:
    user, reason = _begin(actor, user, reason)
    if user.is_active:
        raise Conflict(_("This person's access is not suspended."))
    if settings.TIELINE_REQUIRE_MFA and not queries.has_second_factor(user):
        message = _("The password alone would open this account. Reset its second factors instead.")
        raise Conflict(message, code="reset_needed")
    user.is_active = True
    user.save(update_fields=["is_active"])
    events.record(user, "user.restored", by=actor, reason=reason)
    mail(user.email, _("Your access is restored"), _("You can sign in again."))


@transaction.atomic
def reset_factors(
    *, actor: Membership | None, user: User, reason: str, keep_tokens: bool = False
) -> None:
    """Start the sign-in afresh. With no actor, whoever runs the server asked for it.

    The password goes too: whoever knows it could otherwise add a second factor of their own.
    """
    if actor:
        user, reason = _begin(actor, user, reason)
        events.record(user, "user.factors_reset", by=actor, reason=reason)
    else:
        for own in memberships_of(user) or [None]:
            audit.record(
                None,
                "user.factors_reset",
                user.email,
                organisation=own and own.organisation,
                details={"reason": reason},
            )
    Authenticator.objects.filter(user=user).delete()
    queries.certificates(user).filter(blocked_at=None).update(blocked_at=time.now())
    user.set_unusable_password()
    user.is_active = True
    user.save(update_fields=["password", "is_active"])
    _sign_out(user, keep_tokens)
    body = _(
        "The platform has removed your password and second factors. Its reason: %(reason)s\n\n"
        "Choose a new password here, then sign in and set up a second factor:\n\n%(link)s"
    ) % {"reason": reason, "link": settings.TIELINE_URL + reverse("account_reset_password")}
    mail(user.email, _("Your sign-in was reset"), body)


def _begin(actor: Membership, user: User, reason: str) -> tuple[User, str]:
    users.take_turn(actor, Permission.MANAGE_MEMBERS)
    if user.pk == actor.user_id:  # which also keeps the platform's last administrator in
        message = _("Another administrator must do this. Your own factors are under My sign-in.")
        raise Conflict(message, code="own_account")
    user.refresh_from_db()
    return user, required_text(reason, field="reason")


def _block(certificate: Certificate) -> None:
    unblocked = Certificate.objects.filter(pk=certificate.pk, blocked_at=None)
    if not unblocked.update(blocked_at=time.now()):
        raise Conflict(_("This certificate is already blocked."))


def _after_loss(actor: Membership, user: User, name: str, reason: str, keep_tokens: bool) -> None:
    body = _("The platform has blocked %(name)s. Its reason: %(reason)s")
    body %= {"name": name, "reason": reason}
    if user.is_active and not queries.has_second_factor(user):
        _suspend(actor, user, reason)
        body += "\n\n" + _("Your access is suspended until the platform resets your sign-in.")
    _sign_out(user, keep_tokens)
    mail(user.email, _("A way to sign in was blocked"), body)


def _suspend(actor: Membership, user: User, reason: str) -> None:
    user.is_active = False
    user.save(update_fields=["is_active"])
    events.record(user, "user.suspended", by=actor, reason=reason)


@scopes_disabled()
def _sign_out(user: User, keep_tokens: bool) -> None:
    Invitation.objects.filter(invited_by=user).delete()  # a thief may have sent them
    Login.objects.filter(user_id=user.pk).delete()
    if not keep_tokens:
        ApiToken.objects.filter(user=user).delete()
