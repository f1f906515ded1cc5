from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponseBase
from django.utils.cache import add_never_cache_headers
from django.utils.translation import gettext as _

from portal.web.errors import refusal_response

# A client that is still sending sees a reset, not the answer, so read on up to this much.
DRAIN_BYTES = 64 * 1024 * 1024


class RequestLimitsMiddleware:
    """Refuses oversized requests before anything parses them, and keeps answers out of caches."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        response = self._refusal(request) or self.get_response(request)
        if response.status_code == 301:
            # To the address with its slash. After a 301, clients would turn a write into a GET.
            response.status_code = 308
        add_never_cache_headers(response)
        return response

    def _refusal(self, request: HttpRequest) -> HttpResponseBase | None:
        declared = request.META.get("CONTENT_LENGTH") or ""
        if not declared and "Transfer-Encoding" in request.headers:
            message = _("Send the request with a Content-Length.")
            return refusal_response(request, 411, "length_required", message)
        if declared.isdecimal() and int(declared) > settings.DATA_UPLOAD_MAX_MEMORY_SIZE:
            while int(declared) <= DRAIN_BYTES and request.read(1024 * 1024):
                pass
            message = _("A request may hold at most %d MB.") % (settings.MAX_UPLOAD_BYTES >> 20)
            return refusal_response(request, 413, "too_large", message)
        if "\x00" in request.path:
            return refusal_response(request, 404, "not_found", _("There is no such address."))
        return None
