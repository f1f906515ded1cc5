from django.urls import path

from interchange.edigas import api

GAS = "api/v1/gas/"
AUCTION = f"{GAS}auctions/<slug:code>/edigas/"

urlpatterns = [
    path(f"{GAS}edigas/offers/", api.MarketOffer.as_view(), name="api-edigas-offers"),
    path(f"{AUCTION}offer/", api.AuctionOffer.as_view(), name="api-edigas-offer"),
    path(f"{AUCTION}results/", api.Results.as_view(), name="api-edigas-results"),
    path(f"{AUCTION}allocation/", api.OwnResults.as_view(), name="api-edigas-allocation"),
    path(f"{GAS}secondary/trades/<int:pk>/edigas/", api.Advice.as_view(), name="api-edigas-advice"),
    path(
        f"{GAS}linepack/days/<int:pk>/edigas/",
        api.Nomination.as_view(),
        name="api-edigas-nomination",
    ),
]
