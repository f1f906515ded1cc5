from typing import Any

from django.http import HttpRequest
from django_htmx.middleware import HtmxDetails


class PageRequest(HttpRequest):
    """A request as the middleware leaves it. For type annotations only."""

    actor: Any  # the membership acted under, or None
    htmx: HtmxDetails
