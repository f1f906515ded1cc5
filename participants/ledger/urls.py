from django.urls import path

from participants.ledger import api, views

urlpatterns = [
    path("ledger/", views.Ledger.as_view(), name="ledger"),
    path("api/v1/ledger/", api.Ledger.as_view(), name="api-ledger"),
    path("ledger/journal/", views.Journal.as_view(), name="journal"),
    path("api/v1/ledger/journal/", api.Journal.as_view(), name="api-journal"),
    path("api/v1/ledger/balances/", api.TrialBalance.as_view(), name="api-trial-balance"),
]
