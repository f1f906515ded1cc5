from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.decorators import method_decorator
from django.utils.translation import gettext_lazy as _
from django.views import View
from django.views.decorators.csrf import csrf_exempt
from rest_framework.exceptions import AuthenticationFailed

from interchange.exchange import xml
from interchange.soap import envelope, operations, service
from participants.access.authentication import BearerAuthentication
from participants.organisations.models import Membership
from portal import ratelimit
from portal.access import Audience, acting_as
from portal.errors import Forbidden, Refusal
from portal.web.pages import Page


def address() -> str:
    return settings.TIELINE_URL + reverse("soap-service")


@method_decorator(csrf_exempt, name="dispatch")  # it takes tokens only, never a session
class Service(View):
    def get(self, request: HttpRequest) -> HttpResponse:
        context = {"address": address(), "operations": list(service.OPERATIONS)}
        return render(request, "interchange/soap/service.wsdl", context, "text/xml; charset=utf-8")

    def post(self, request: HttpRequest) -> HttpResponse:
        is_newer = request.content_type == envelope.SOAP_12.content_type
        version = envelope.SOAP_12 if is_newer else envelope.SOAP_11
        try:
            root = xml.parse(request.body)
            version = envelope.version_of(root)
            actor = _actor(request, envelope.password_in(root))
            call = envelope.only_child(root.child("Body"))
            method = "GET" if call.name in service.READS else "POST"
            with ratelimit.admitted(actor, method), acting_as(actor):
                answer = service.call(actor, call)
            status, body = 200, envelope.wrap(version, answer)
        except Refusal as refusal:
            status, body = envelope.fault(version, refusal)
        return HttpResponse(body, f"{version.content_type}; charset=utf-8", status)


def _actor(request: HttpRequest, password: str) -> Membership:
    scheme, _space, bearer = request.headers.get("Authorization", "").partition(" ")
    if not (secret := password or (bearer.strip() if scheme.lower() == "bearer" else "")):
        message = _("Give an API token as a Bearer header, or as a UsernameToken's plain Password.")
        raise Forbidden(message, code="not_authenticated")
    try:
        _user, token = BearerAuthentication().authenticate_credentials(secret.encode())
    except AuthenticationFailed as error:
        raise Forbidden(str(error.detail), code="authentication_failed") from None
    if token.actor is None:
        raise Forbidden(_("This token acts for no organisation."))
    actor: Membership = token.actor
    return actor


class Guide(Page):
    access = Audience.MEMBER
    template_name = "interchange/soap/guide.html"
    title = _("SOAP")
    lead = _("Send ENTSO-E and Edig@s documents from your system, and fetch those meant for you.")

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        waiting = operations.waiting(self.actor).count()
        return super().get_context_data(address=address(), waiting=waiting, **context)
