"""Root routes. Every installed Tieline app brings its own `urls.py`."""

from importlib import import_module
from importlib.util import find_spec

from django.conf import settings
from django.urls import include, path

from portal.routing import Indexed

_own = [
    route
    for app in settings.INSTALLED_APPS
    if app.partition(".")[0] in settings.TIELINE_LAYERS and find_spec(f"{app}.urls")
    for route in import_module(f"{app}.urls").urlpatterns
]
urlpatterns = [Indexed(_own), path("accounts/", include("allauth.urls"))]

handler400 = "portal.web.errors.bad_request"
handler403 = "portal.web.errors.forbidden"
handler404 = "portal.web.errors.not_found"
handler500 = "portal.web.errors.server_error"
