from django.urls import path

from interchange.remit import api, views

MARKETPLACE = "remit/marketplaces/<slug:market>/"

urlpatterns = [
    path("remit/", views.Reports.as_view(), name="remit"),
    path("remit/opt-in/", views.OptIn.as_view(), name="remit-opt-in"),
    path("remit/opt-out/", views.OptOut.as_view(), name="remit-opt-out"),
    path("remit/members/", views.Subscriptions.as_view(), name="remit-members"),
    path(MARKETPLACE, views.MarketplacePage.as_view(), name="remit-marketplace"),
    path("api/v1/remit/agreement/", api.Agreement.as_view(), name="api-remit-agreement"),
    path("api/v1/remit/report/", api.Report.as_view(), name="api-remit-report"),
    path("api/v1/remit/members/", api.Members.as_view(), name="api-remit-members"),
    path(f"api/v1/{MARKETPLACE}", api.Marketplace.as_view(), name="api-remit-marketplace"),
]
