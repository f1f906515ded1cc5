import json
from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils import translation
from django.views.generic.base import TemplateResponseMixin

from portal.languages.retelling import retell

_FOR_PEOPLE = ("detail", "message")


class LanguageMiddleware:
    """Gives pages the reader's language. What programs call is English, whatever they send."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if not request.path.startswith("/api/"):
            with translation.override(translation.get_language_from_request(request)):
                return self.get_response(request)
        response = self.get_response(request)
        # The bid grid shows the API's messages on a page, and asks for the page's language.
        if request.META.get("HTTP_X_PAGE_LANGUAGE") == "hu":
            with translation.override("hu"):
                _retell_messages(response)
        return response

    def process_view(self, request: HttpRequest, view: Any, *arguments: Any) -> None:
        is_page = issubclass(getattr(view, "view_class", object), TemplateResponseMixin)
        if not is_page and not request.path.startswith("/api/"):
            translation.activate(settings.LANGUAGE_CODE)


def _retell_messages(response: HttpResponse) -> None:
    def retold(members: dict[str, Any]) -> dict[str, Any]:
        texts = (name for name in _FOR_PEOPLE if isinstance(members.get(name), str))
        return members | {name: retell(members[name]) for name in texts}

    if response.get("Content-Type", "").endswith("json") and response.content:
        response.content = json.dumps(json.loads(response.content, object_hook=retold))
        response["Content-Length"] = len(response.content)
