"""What happens to a person's sign-in: its audit entries, and what the session remembers."""

from collections.abc import Callable, Mapping
from typing import Any

from allauth.account import signals as account
from allauth.mfa import signals as mfa
from django.conf import settings
from django.contrib.auth import signals as auth
from django.http import HttpRequest
from django.utils import timezone

from participants.access import proxy, queries
from participants.access.models import Login
from participants.access.sessions import ENDS_AT, PROVEN, SIGNED_IN_AT
from participants.access.switching import SECRETS
from participants.organisations.models import Membership, User
from participants.organisations.queries import memberships_of
from portal import time
from portal.audit import operations as audit


def record(user: User, action: str, *, by: Membership | None = None, **details: object) -> None:
    """In the log of each of the person's organisations. `by` is the platform, if it acted."""
    for own in memberships_of(user) or [None]:
        concerned = own.organisation if own else None
        audit.record(
            by or own, action, user.email, organisation=concerned, user=user, details=details
        )


def sign_in_failed(
    request: HttpRequest,
    user: User | None,
    method: str,
    *,
    subject: str = "",
    action: str = "user.sign_in_failed",
) -> None:
    details = {"method": method, "address": proxy.client_address(request)}
    if user:
        record(user, action, by=None, **details)
    else:
        audit.record(None, action, subject or "unknown", details=details)


def password_refused(
    request: HttpRequest,
    credentials: Mapping[str, Any],
    action: str = "user.sign_in_failed",
    **kwargs: Any,
) -> None:
    email = credentials.get("email", "")
    user = User.objects.filter(email=email.lower()).first()
    sign_in_failed(request, user, "password", subject=email, action=action)


def _code_refused(request: HttpRequest, user: User, **kwargs: Any) -> None:
    sign_in_failed(request, user, "code")


def _signed_in(request: HttpRequest, user: User, **kwargs: Any) -> None:
    request.session[SIGNED_IN_AT] = time.now().timestamp()
    request.session[ENDS_AT] = timezone.now().timestamp() + settings.SESSION_COOKIE_AGE
    request.session.pop(SECRETS, None)
    method = request.session.pop("sign_in_method", "password")
    record(user, "user.signed_in", method=method, address=proxy.client_address(request))


def prove(request: HttpRequest, user: User, method: str) -> None:
    """This session has seen the user's second factor."""
    request.session[PROVEN] = user.pk
    if not request.user.is_authenticated:
        request.session["sign_in_method"] = method


def _factor_used(request: HttpRequest, user: User, authenticator: Any, **kwargs: Any) -> None:
    prove(request, user, authenticator.type)


def _factor_added(request: HttpRequest, user: User, authenticator: Any, **kwargs: Any) -> None:
    prove(request, user, authenticator.type)
    record(user, "user.factor_added", factor=authenticator.type)


def _factor_removed(request: HttpRequest, user: User, authenticator: Any, **kwargs: Any) -> None:
    Login.objects.filter(user_id=user.pk).exclude(pk=request.session.session_key).delete()
    if not queries.has_second_factor(user):
        request.session.pop(PROVEN, None)
    record(user, "user.factor_removed", factor=authenticator.type)


def _auditor(action: str) -> Callable[..., None]:
    def receive(user: Any = None, email_address: Any = None, **kwargs: Any) -> None:
        if user := user or (email_address and email_address.user):
            record(user, action)

    return receive


def connect() -> None:
    for signal, receiver in (
        (account.user_signed_up, _auditor("user.signed_up")),
        (account.email_confirmed, _auditor("user.email_verified")),
        (account.email_changed, _auditor("user.email_changed")),
        (account.password_changed, _auditor("user.password_changed")),
        (account.password_reset, _auditor("user.password_reset")),
        (auth.user_logged_in, _signed_in),
        (auth.user_logged_out, _auditor("user.signed_out")),
        (auth.user_login_failed, password_refused),
        (mfa.authentication_failed, _code_refused),
        (mfa.authenticator_used, _factor_used),
        (mfa.authenticator_added, _factor_added),
        (mfa.authenticator_removed, _factor_removed),
        (mfa.authenticator_reset, _auditor("user.recovery_codes_renewed")),
    ):
        signal.connect(receiver, weak=False)
