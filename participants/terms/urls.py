from django.urls import path

from participants.terms import api, views

API = "api/v1/terms/"

urlpatterns = [
    path("terms/", views.EditionList.as_view(), name="editions"),
    path("terms/new/", views.Publish.as_view(), name="edition-new"),
    path("terms/demand/", views.DemandAcceptance.as_view(), name="terms-demand"),
    path("terms/acceptances/", views.AcceptanceList.as_view(), name="acceptances"),
    path("terms/<int:pk>/", views.EditionDetail.as_view(), name="edition"),
    path("terms/<int:pk>/pdf/", views.EditionPdf.as_view(), name="edition-pdf"),
    path("terms/<int:pk>/amend/", views.Publish.as_view(), name="edition-amend"),
    path("terms/<int:pk>/accept/", views.Accept.as_view(), name="edition-accept"),
    path("terms/<int:pk>/record/", views.Record.as_view(), name="edition-record"),
    path(API, api.EditionList.as_view(), name="api-editions"),
    path(f"{API}demand/", api.DemandAcceptance.as_view(), name="api-terms-demand"),
    path(f"{API}acceptances/", api.AcceptanceList.as_view(), name="api-acceptances"),
    path(f"{API}<int:pk>/", api.EditionDetail.as_view(), name="api-edition"),
    path(f"{API}<int:pk>/pdf/", api.EditionPdf.as_view(), name="api-edition-pdf"),
    path(f"{API}<int:pk>/accept/", api.Accept.as_view(), name="api-edition-accept"),
    path(f"{API}<int:pk>/record/", api.Record.as_view(), name="api-edition-record"),
]
