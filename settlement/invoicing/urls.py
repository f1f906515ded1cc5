from django.urls import path

from settlement.invoicing import api, run_views, views

INVOICE = "invoices/<slug:number>/"
API_INVOICE = f"api/v1/{INVOICE}"

urlpatterns = [
    path("invoices/", views.InvoiceList.as_view(), name="invoices"),
    path(INVOICE, views.InvoiceDetail.as_view(), name="invoice"),
    path(f"{INVOICE}pdf/", views.InvoiceFile.as_view(), name="invoice-pdf"),
    path(f"{INVOICE}annex/", views.InvoiceFile.as_view(annex=True), name="invoice-annex"),
    path(f"{INVOICE}credit-note/", views.CreditNoteNew.as_view(), name="credit-note-new"),
    path(f"{INVOICE}withholding/", views.WithholdingNew.as_view(), name="invoice-withholding"),
    path("monthly-run/", run_views.MonthlyRun.as_view(), name="invoice-run"),
    path("monthly-run/<int:pk>/", run_views.RunProgress.as_view(), name="invoice-run-progress"),
    path("api/v1/invoices/", api.InvoiceList.as_view(), name="api-invoices"),
    path(API_INVOICE, api.InvoiceDetail.as_view(), name="api-invoice"),
    path(f"{API_INVOICE}pdf/", api.InvoicePdf.as_view(), name="api-invoice-pdf"),
    path(f"{API_INVOICE}annex/", api.InvoiceAnnex.as_view(), name="api-invoice-annex"),
    path(f"{API_INVOICE}credit-notes/", api.CreditNotes.as_view(), name="api-credit-notes"),
    path(f"{API_INVOICE}withholding/", api.Withholding.as_view(), name="api-invoice-withholding"),
    path("api/v1/invoice-runs/", api.InvoiceRuns.as_view(), name="api-invoice-runs"),
    path("api/v1/invoice-runs/preview/", api.RunPreview.as_view(), name="api-invoice-preview"),
    path("api/v1/invoice-runs/<int:pk>/", api.InvoiceRun.as_view(), name="api-invoice-run"),
]
