from django.urls import path

from participants.ceremp import api, views

urlpatterns = [
    path("applications/ceremp/", views.Mismatches.as_view(), name="ceremp"),
    path("applications/ceremp/entries/", views.Entries.as_view(), name="ceremp-entries"),
    path("applications/ceremp/import/", views.Import.as_view(), name="ceremp-import"),
    path("api/v1/ceremp/", api.Register.as_view(), name="api-ceremp"),
    path("api/v1/ceremp/mismatches/", api.Mismatches.as_view(), name="api-ceremp-mismatches"),
]
