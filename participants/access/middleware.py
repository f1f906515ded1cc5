from collections.abc import Callable

from django.http import HttpResponseBase

from participants.organisations.queries import memberships_of
from portal.access import acting_as
from portal.web.request import PageRequest


class ActorMiddleware:
    """Sets `request.actor`, and scopes the request's queries to that actor's organisation."""

    def __init__(self, get_response: Callable[[PageRequest], HttpResponseBase]) -> None:
        self.get_response = get_response

    def __call__(self, request: PageRequest) -> HttpResponseBase:
        memberships = memberships_of(request.user) if request.user.is_authenticated else []
        request.actor = memberships[0] if memberships else None
        with acting_as(request.actor):
            return self.get_response(request)
