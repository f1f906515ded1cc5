from django.urls import path

from auctions.lifecycle import api, views

PAGE = "auctions/<slug:code>/"
API = "api/v1/auctions/<slug:code>/"

urlpatterns = [
    path("auctions/", views.AuctionList.as_view(), name="auctions"),
    path("auctions/new/", views.AuctionNew.as_view(), name="auction-new"),
    path(PAGE, views.AuctionDetail.as_view(), name="auction"),
    path(f"{PAGE}status/", views.AuctionStatus.as_view(), name="auction-status"),
    path(f"{PAGE}retry/", views.AuctionRetry.as_view(), name="auction-retry"),
    path("api/v1/auctions/", api.AuctionList.as_view(), name="api-auctions"),
    path(API, api.AuctionDetail.as_view(), name="api-auction"),
    path(f"{API}retry/", api.AuctionRetry.as_view(), name="api-auction-retry"),
]
