from django.urls import path

from participants.help import api, views

urlpatterns = [
    path("help/", views.Help.as_view(), name="help"),
    path("api/v1/help/", api.Help.as_view(), name="api-help"),
]
