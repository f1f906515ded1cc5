from django.urls import path

from settlement.dunning import api, views

urlpatterns = [
    path("payments/late/", views.Cases.as_view(), name="late-payments"),
    path("payments/late/<int:pk>/", views.CaseDetail.as_view(), name="late-payment"),
    path("payments/late/<int:pk>/waive/", views.Waive.as_view(), name="late-payment-waive"),
    path("payments/late/rates/", views.Rates.as_view(), name="interest-rates"),
    path("payments/late/rates/new/", views.RateNew.as_view(), name="interest-rate-new"),
    path("api/v1/late-payments/", api.Cases.as_view(), name="api-late-payments"),
    path("api/v1/late-payments/<int:pk>/", api.CaseDetail.as_view(), name="api-late-payment"),
    path(
        "api/v1/late-payments/<int:pk>/waive/", api.Waive.as_view(), name="api-late-payment-waive"
    ),
    path("api/v1/interest-rates/", api.Rates.as_view(), name="api-interest-rates"),
]
