from typing import Any

from django.conf import settings
from django.db import DatabaseError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils.crypto import constant_time_compare
from django.utils.translation import gettext_lazy as _
from prometheus_client import CONTENT_TYPE_LATEST

from portal import time
from portal.access import Permission
from portal.api.problems import problem
from portal.health import metrics, queries
from portal.web.pages import Page
from portal.web.request import PageRequest


def healthz(request: HttpRequest) -> JsonResponse:
    """For a load balancer. A dead clock does not fail it: a node can still take bids."""
    try:
        if queries.takes_writes():
            return JsonResponse({"status": "ok", "time": time.now()})
    except DatabaseError:
        return JsonResponse({"status": "database unavailable"}, status=503)
    return JsonResponse({"status": "database read-only"}, status=503)


def readyz(request: HttpRequest) -> JsonResponse:
    try:
        checks = {check.name: check.is_ok for check in queries.state().checks}
    except DatabaseError:
        checks = {"database": False}
    is_ready = all(checks.values())
    answer = {"status": "ok" if is_ready else "not ready", "checks": checks}
    return JsonResponse(answer, status=200 if is_ready else 503)


def scrape(request: HttpRequest) -> HttpResponse:
    token, given = settings.TIELINE_METRICS_TOKEN, request.headers.get("Authorization", "")
    if token and constant_time_compare(given, f"Bearer {token}"):
        return HttpResponse(metrics.exposition(), content_type=CONTENT_TYPE_LATEST)
    refusal = problem(401, "not_authenticated", "Send TIELINE_METRICS_TOKEN as a bearer token.")
    refusal["WWW-Authenticate"] = "Bearer"
    return refusal


class Operations(Page):
    access = Permission.MANAGE_AUCTIONS
    title = _("Operations")
    lead = _("Whether gates close on time and documents go out. The page keeps itself current.")
    template_name = "portal/health/operations.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(state=queries.state())


def alarm_panel(request: PageRequest) -> dict[str, Any] | None:
    failing = [check for check in queries.state().checks if not check.is_ok]
    return {"failing": failing} if failing else None
