from django.urls import path

from participants.ledger import api, views

urlpatterns = [
    path("ledger/", views.Ledger.as_view(), name="ledger"),
    path("api/v1/ledger/", api.Ledger.as_view(), name="api-ledger"),
]
