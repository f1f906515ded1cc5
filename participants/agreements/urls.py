from django.urls import path

from participants.agreements import api, views

ROOTS = "applications/trust-roots/"
API = "api/v1/agreements/"

urlpatterns = [
    path("participants/join/", views.PublishedForm.as_view(), name="agreement-form"),
    path("applications/agreements/", views.AgreementList.as_view(), name="agreements"),
    path("agreements/<int:pk>/", views.AgreementDetail.as_view(), name="agreement"),
    path("members/<slug:eic>/agreement/", views.RecordPaper.as_view(), name="agreement-record"),
    path(ROOTS, views.TrustRootList.as_view(), name="trust-roots"),
    path(f"{ROOTS}new/", views.AddTrustRoot.as_view(), name="trust-root-add"),
    path(f"{ROOTS}<int:pk>/remove/", views.RemoveTrustRoot.as_view(), name="trust-root-remove"),
    path(API, api.AgreementList.as_view(), name="api-agreements"),
    path(f"{API}<int:pk>/", api.AgreementDetail.as_view(), name="api-agreement"),
    path(f"{API}<int:pk>/pdf/", api.AgreementPdf.as_view(), name="api-agreement-pdf"),
    path(
        "api/v1/members/<slug:eic>/agreements/",
        api.RecordPaper.as_view(),
        name="api-agreement-record",
    ),
    path("api/v1/trust-roots/", api.TrustRootList.as_view(), name="api-trust-roots"),
    path("api/v1/trust-roots/<int:pk>/", api.TrustRootDetail.as_view(), name="api-trust-root"),
]
