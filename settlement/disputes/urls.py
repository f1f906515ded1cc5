from django.urls import path

from settlement.disputes import api, views

urlpatterns = [
    path("payments/disputes/", views.Disputes.as_view(), name="disputes"),
    path("invoices/<slug:number>/dispute/", views.DisputeNew.as_view(), name="dispute-new"),
    path("invoices/<slug:number>/error/", views.ErrorNew.as_view(), name="invoice-error-new"),
    path("payments/disputes/<int:pk>/", views.DisputeDetail.as_view(), name="dispute"),
    path("payments/disputes/<int:pk>/letter/", views.Letter.as_view(), name="dispute-letter"),
    path("payments/disputes/<int:pk>/classify/", views.Classify.as_view(), name="dispute-classify"),
    path("payments/disputes/<int:pk>/uphold/", views.Uphold.as_view(), name="dispute-uphold"),
    path("payments/disputes/<int:pk>/reject/", views.Reject.as_view(), name="dispute-reject"),
    path("payments/disputes/<int:pk>/withdraw/", views.Withdraw.as_view(), name="dispute-withdraw"),
    path("api/v1/disputes/", api.Disputes.as_view(), name="api-disputes"),
    path(
        "api/v1/invoices/<slug:number>/disputes/", api.DisputeNew.as_view(), name="api-dispute-new"
    ),
    path(
        "api/v1/invoices/<slug:number>/errors/",
        api.ErrorNew.as_view(),
        name="api-invoice-error-new",
    ),
    path("api/v1/disputes/<int:pk>/", api.DisputeDetail.as_view(), name="api-dispute"),
    path("api/v1/disputes/<int:pk>/letter/", api.Letter.as_view(), name="api-dispute-letter"),
    path("api/v1/disputes/<int:pk>/classify/", api.Classify.as_view(), name="api-dispute-classify"),
    path("api/v1/disputes/<int:pk>/uphold/", api.Uphold.as_view(), name="api-dispute-uphold"),
    path("api/v1/disputes/<int:pk>/reject/", api.Reject.as_view(), name="api-dispute-reject"),
    path("api/v1/disputes/<int:pk>/withdraw/", api.Withdraw.as_view(), name="api-dispute-withdraw"),
]
