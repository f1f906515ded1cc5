"""RFC 9457 problem documents."""

from collections.abc import Iterable, Iterator
from http import HTTPStatus
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import Http404, JsonResponse
from django.utils.translation import gettext as _
from rest_framework import exceptions

from portal.errors import Fault, Refusal

MEDIA_TYPE = "application/problem+json"


def problem(status: int, code: str, detail: str, faults: Iterable[Fault] = ()) -> JsonResponse:
    document = {
        "type": "about:blank",
        "title": HTTPStatus(status).phrase,
        "status": status,
        "code": code,
        "detail": detail,
        "errors": [fault.as_dict() for fault in faults],
    }
    response = JsonResponse(document, status=status, content_type=MEDIA_TYPE)
    if status in (HTTPStatus.TOO_MANY_REQUESTS, HTTPStatus.SERVICE_UNAVAILABLE):
        response["Retry-After"] = "1"
    return response


def handle(error: Exception, context: dict[str, Any]) -> JsonResponse | None:
    match error:
        case Refusal():
            return problem(error.status, error.code, error.message, error.faults)
        case Http404():
            return problem(404, "not_found", _("There is nothing at this address."))
        case PermissionDenied():
            return problem(403, "forbidden", _("Your role does not allow this."))
        case exceptions.ValidationError():
            faults = list(_faults(error.detail, ""))
            detail = " ".join(f"{f.field}: {f.message}".removeprefix(": ") for f in faults[:3])
            return problem(400, "invalid", detail, faults)
        case exceptions.APIException():
            response = problem(error.status_code, error.default_code, str(error.detail))
            if challenge := getattr(error, "auth_header", None):
                response["WWW-Authenticate"] = challenge
            return response
    return None


def _faults(detail: Any, field: str) -> Iterator[Fault]:
    if isinstance(detail, dict):
        for name, inner in detail.items():
            yield from _faults(inner, _path(field, name))
    elif isinstance(detail, list):
        for index, inner in enumerate(detail):
            yield from _faults(inner, field if isinstance(inner, str) else _path(field, index))
    else:
        yield Fault(field, str(detail), getattr(detail, "code", None) or "invalid")


def _path(parent: str, name: str | int) -> str:
    if isinstance(name, int):
        return f"{parent}[{name}]"
    return parent if name == "non_field_errors" else f"{parent}.{name}".removeprefix(".")
