from django.urls import path

from auctions.gas import api
from auctions.gas.views import auction, calendar, grid
from auctions.lifecycle.urls import API, PAGE

SERIES = "gas/series/<int:pk>/"

urlpatterns = [
    path("gas/auctions/new/", auction.AuctionNew.as_view(), name="gas-auction-new"),
    path(f"{PAGE}intervene/<slug:action>/", auction.Intervene.as_view(), name="gas-intervene"),
    path("gas/offers/", grid.OfferGrid.as_view(), name="gas-offers"),
    path("gas/series/", calendar.SeriesList.as_view(), name="gas-series-list"),
    path("gas/series/new/", calendar.SeriesNew.as_view(), name="gas-series-new"),
    path(SERIES, calendar.SeriesDetail.as_view(), name="gas-series"),
    path(f"{SERIES}edit/", calendar.SeriesEdit.as_view(), name="gas-series-edit"),
    path(f"{SERIES}standing-offer/", calendar.StandingOfferEdit.as_view(), name="gas-standing"),
    path("gas/moved-dates/", calendar.MoveList.as_view(), name="gas-moves"),
    path("gas/moved-dates/new/", calendar.MoveNew.as_view(), name="gas-move-new"),
    path("api/v1/gas/auctions/", api.AuctionNew.as_view(), name="api-gas-auctions"),
    path(f"{API}intervene/", api.Intervene.as_view(), name="api-gas-intervene"),
    path(f"{API}parameters/", api.ParameterConfirmation.as_view(), name="api-gas-parameters"),
    path("api/v1/gas/offers/", api.Offers.as_view(), name="api-gas-offers"),
    path("api/v1/gas/offers/file/", api.OfferFile.as_view(), name="api-gas-offer-file"),
    path("api/v1/gas/series/", api.SeriesList.as_view(), name="api-gas-series-list"),
    path(f"api/v1/{SERIES}", api.SeriesDetail.as_view(), name="api-gas-series"),
    path(f"api/v1/{SERIES}standing-offer/", api.Standing.as_view(), name="api-gas-standing"),
    path("api/v1/gas/moved-dates/", api.Moves.as_view(), name="api-gas-moves"),
]
