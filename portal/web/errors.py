"""Error answers: a helpful page for people, a problem document for programs."""

from http import HTTPStatus

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from portal.api.problems import problem
from portal.runtime import logs

_TITLES = {
    400: gettext_lazy("Bad Request"),
    403: gettext_lazy("Forbidden"),
    404: gettext_lazy("Not Found"),
    409: gettext_lazy("Conflict"),
    413: gettext_lazy("Too large"),
    429: gettext_lazy("Too Many Requests"),
    500: gettext_lazy("Internal Server Error"),
    503: gettext_lazy("Service Unavailable"),
}


def refusal_response(request: HttpRequest, status: int, code: str, message: str) -> HttpResponse:
    if request.path.startswith("/api/"):
        return problem(status, code, message)
    context = {
        "status": status,
        "title": _TITLES.get(status, HTTPStatus(status).phrase),
        "message": message,
    }
    # The shell needs a user and the database, and is too costly for turning a flood away.
    if status >= 500 or status == HTTPStatus.TOO_MANY_REQUESTS or not hasattr(request, "actor"):
        return HttpResponse(render_to_string("portal/web/error_bare.html", context), status=status)
    return render(request, "portal/web/error.html", context, status=status)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    message = _("The portal could not read this request, and changed nothing.")
    return refusal_response(request, 400, "bad_request", message)


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    message = _("Your role does not allow this. Your organisation's administrator can change it.")
    return refusal_response(request, 403, "forbidden", message)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    message = _("There is nothing at this address, or it belongs to another organisation.")
    return refusal_response(request, 404, "not_found", message)


def csrf_failure(request: HttpRequest, reason: str = "") -> HttpResponse:
    message = _("The form was open for too long, and nothing was changed. Go back and reload it.")
    return refusal_response(request, 403, "csrf_failed", message)


def server_error(request: HttpRequest) -> HttpResponse:
    message = _("The portal failed. Look up whether your change was saved before you repeat it.")
    message += " " + _("If you report this, quote %s.") % logs.request_id.get()
    return refusal_response(request, 500, "server_error", message)
