from django.urls import path

from portal.health import api, views

urlpatterns = [
    path("healthz", views.healthz, name="healthz"),
    path("readyz", views.readyz, name="readyz"),
    path("metrics", views.scrape, name="metrics"),
    path("operations/", views.Operations.as_view(), name="operations"),
    path("api/v1/operations/", api.Operations.as_view(), name="api-operations"),
]
