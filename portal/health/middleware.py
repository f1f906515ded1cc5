import logging
import uuid
from collections.abc import Callable
from time import perf_counter

from django.http import HttpRequest, HttpResponseBase

from portal.health import metrics
from portal.runtime import logs

logger = logging.getLogger("portal.requests")

PROBES = ("/healthz", "/readyz", "/metrics")
_METHODS = ("GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS")
_DENIED = (401, 403, 429)


class ObserverMiddleware:
    """Gives each request an id, a line in the log, and its place in the metrics."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        if is_probe := request.path in PROBES:
            request.META["HTTP_HOST"] = "localhost"  # a probe calls a node by its own address
        started, request_id = perf_counter(), uuid.uuid4().hex
        token = logs.request_id.set(request_id)
        try:
            response = self.get_response(request)
            if not is_probe:
                _record(request, response.status_code, perf_counter() - started)
        finally:
            logs.request_id.reset(token)
        response["X-Request-ID"] = request_id
        return response


def _record(request: HttpRequest, status: int, seconds: float) -> None:
    """The route's pattern, not the address, which can hold a secret or say who bid where."""
    match = request.resolver_match
    method = request.method if request.method in _METHODS else "other"
    name = match.url_name or "" if match else ""
    metrics.observe(route=name, method=str(method), status=status, seconds=seconds)
    fields = {
        "method": method,
        "route": f"/{match.route}" if match else None,
        "status": status,
        "ms": round(seconds * 1000, 1),
    }
    if status in _DENIED:
        fields["user"] = getattr(getattr(request, "user", None), "pk", None)
    level = logging.WARNING if status in _DENIED else logging.INFO
    logger.log(logging.ERROR if status >= 500 else level, "request", extra={"fields": fields})
