from django.urls import path

from interchange.exchange import api

urlpatterns = [
    path("api/v1/messages/", api.Messages.as_view(), name="api-exchange"),
]
