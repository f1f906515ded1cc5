from django.urls import path

from auctions.lifecycle.urls import API, PAGE
from settlement.confirmations import api, views

urlpatterns = [
    path(f"{PAGE}confirmation/", views.ConfirmationLink.as_view(), name="confirmation-link"),
    path(f"{API}confirmation/", api.Confirmation.as_view(), name="api-confirmation"),
]
