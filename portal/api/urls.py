from csp.constants import SELF, UNSAFE_INLINE
from csp.decorators import csp_update
from django.urls import path
from drf_spectacular.views import SpectacularSwaggerSplitView

from portal.api.description import Description

# Swagger UI styles its elements inline. Its scripts stay under the strict policy.
browser = csp_update({"style-src": [SELF, UNSAFE_INLINE]})(
    SpectacularSwaggerSplitView.as_view(url_name="api-schema")
)

urlpatterns = [
    path("api/v1/schema/", Description.as_view(), name="api-schema"),
    path("api/v1/docs/", browser, name="api-docs"),
]
