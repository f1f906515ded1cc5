from django.http import HttpResponse
from django.views.i18n import set_language

from portal.access import Audience
from portal.web.pages import Page
from portal.web.request import PageRequest


class Switch(Page):
    """Remembers the language in a cookie, and returns to the page."""

    access = Audience.PUBLIC
    http_method_names = ["post"]

    def post(self, request: PageRequest) -> HttpResponse:
        return set_language(request)
