from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.contrib import auth, messages
from django.contrib.auth.views import redirect_to_login
from django.http import HttpResponseBase
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from participants.access import queries, switching
from participants.access.sessions import PROVEN
from participants.organisations.queries import memberships_of
from portal import ratelimit
from portal.access import acting_as
from portal.api.problems import problem
from portal.errors import Throttled
from portal.web.errors import refusal_response
from portal.web.request import PageRequest

# What somebody who has yet to set up a second factor may open.
BEFORE_SECOND_FACTOR = ("/accounts/", "/certificates/", "/join/", "/language/", "/healthz")


class ActorMiddleware:
    """Sets `request.actor`, and scopes the request's queries to that actor's organisation."""

    def __init__(self, get_response: Callable[[PageRequest], HttpResponseBase]) -> None:
        self.get_response = get_response

    def __call__(self, request: PageRequest) -> HttpResponseBase:
        user: Any = request.user
        unproven = (
            user.is_authenticated
            and settings.TIELINE_REQUIRE_MFA
            and request.session.get(PROVEN) != user.pk
        )
        memberships = memberships_of(user) if user.is_authenticated and not unproven else []
        request.actor = switching.current(request, memberships)
        vars(request).update(memberships=memberships, needs_second_factor=unproven)
        with acting_as(request.actor):
            if user.is_authenticated:
                if refusal := switching.bind_forms(request, memberships):
                    return refusal
                if unproven and (detour := _ask_for_second_factor(request)):
                    return detour
            try:
                with ratelimit.admitted(request.actor, request.method):
                    return self.get_response(request)
            except Throttled as error:
                return refusal_response(request, error.status, error.code, error.message)


def _ask_for_second_factor(request: PageRequest) -> HttpResponseBase | None:
    if request.path.startswith("/api/"):
        return problem(403, "mfa_required", _("Set up a second factor under My sign-in first."))
    if queries.has_second_factor(request.user):
        # A password alone must not be enough to add another factor.
        auth.logout(request)
        messages.warning(request, _("Sign in with your second factor or your certificate."))
        return redirect_to_login(request.get_full_path())
    return None if request.path.startswith(BEFORE_SECOND_FACTOR) else redirect("mfa_index")
