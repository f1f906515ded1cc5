from django.urls import path

from auctions.bidding import api, views
from auctions.lifecycle.urls import API, PAGE

urlpatterns = [
    path("bids/", views.MyBids.as_view(), name="my-bids"),
    path(f"{PAGE}standing/", views.Standing.as_view(), name="bid-standing"),
    path(f"{PAGE}template/", views.Template.as_view(), name="bid-template"),
    path(f"{PAGE}receipts/<int:version>/", views.Receipt.as_view(), name="receipt"),
    path(f"{API}bids/", api.Bids.as_view(), name="api-bids"),
    path(f"{API}bids/check/", api.BidsCheck.as_view(), name="api-bids-check"),
    path(f"{API}bids/template/", api.Template.as_view(), name="api-bid-template"),
    path(f"{API}receipts/", api.Receipts.as_view(), name="api-receipts"),
    path(f"{API}receipts/<int:version>/", api.Receipt.as_view(), name="api-receipt"),
]
