from django.urls import path

from settlement.invoicing import api, views

urlpatterns = [
    path("invoices/", views.InvoiceList.as_view(), name="invoices"),
    path("invoices/<slug:number>/", views.InvoiceDetail.as_view(), name="invoice"),
    path("monthly-run/", views.MonthlyRun.as_view(), name="invoice-run"),
    path("api/v1/invoices/", api.InvoiceList.as_view(), name="api-invoices"),
    path("api/v1/invoices/<slug:number>/", api.InvoiceDetail.as_view(), name="api-invoice"),
    path("api/v1/invoices/<slug:number>/pdf/", api.InvoicePdf.as_view(), name="api-invoice-pdf"),
    path("api/v1/invoice-runs/", api.InvoiceRuns.as_view(), name="api-invoice-runs"),
]
