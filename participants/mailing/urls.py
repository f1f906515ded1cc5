from django.urls import path

from participants.mailing import api, views

urlpatterns = [
    path("notices/mail/", views.Preferences.as_view(), name="mail-preferences"),
    path("api/v1/notices/mail/", api.Preferences.as_view(), name="api-mail-preferences"),
]
