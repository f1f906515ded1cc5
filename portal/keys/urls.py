from django.urls import path

from portal.keys import api, views

urlpatterns = [
    path("keys/", views.Keys.as_view(), name="keys"),
    path("api/v1/keys/", api.Keys.as_view(), name="api-keys"),
]
