from django.urls import path

from auctions.lifecycle import api, views
from auctions.lifecycle.cancellation import api as cancellation_api
from auctions.lifecycle.cancellation import views as cancellation
from auctions.lifecycle.offers import api as offers_api
from auctions.lifecycle.offers import views as offers

PAGE = "auctions/<slug:code>/"
API = "api/v1/auctions/<slug:code>/"

urlpatterns = [
    path("auctions/", views.AuctionList.as_view(), name="auctions"),
    path("auctions/new/", views.AuctionNew.as_view(), name="auction-new"),
    path("auctions/cancel/", cancellation.CancelMany.as_view(), name="auctions-cancel"),
    path(PAGE, views.AuctionDetail.as_view(), name="auction"),
    path(f"{PAGE}status/", views.AuctionStatus.as_view(), name="auction-status"),
    path(f"{PAGE}retry/", views.AuctionRetry.as_view(), name="auction-retry"),
    path(f"{PAGE}cancel/", cancellation.Cancel.as_view(), name="auction-cancel"),
    path(f"{PAGE}offer/", offers.Offer.as_view(), name="auction-offer"),
    path(f"{PAGE}specifications/<int:version>/", offers.Version.as_view(), name="specification"),
    path(
        "api/v1/auctions/cancel/", cancellation_api.CancelMany.as_view(), name="api-auctions-cancel"
    ),
    path(f"{API}cancel/", cancellation_api.Cancel.as_view(), name="api-auction-cancel"),
    path(f"{API}offer/", offers_api.Offer.as_view(), name="api-auction-offer"),
    path(f"{API}offer/check/", offers_api.OfferCheck.as_view(), name="api-auction-offer-check"),
    path(f"{API}specifications/", offers_api.Versions.as_view(), name="api-specifications"),
    path("api/v1/auctions/", api.AuctionList.as_view(), name="api-auctions"),
    path(API, api.AuctionDetail.as_view(), name="api-auction"),
    path(f"{API}retry/", api.AuctionRetry.as_view(), name="api-auction-retry"),
]
