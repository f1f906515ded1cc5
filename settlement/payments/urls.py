from django.urls import path

from settlement.payments import api, views

urlpatterns = [
    path("invoices/<slug:number>/payment/", views.PaymentNew.as_view(), name="payment-new"),
    path("api/v1/invoices/<slug:number>/payments/", api.Payments.as_view(), name="api-payments"),
]
