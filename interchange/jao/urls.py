from django.urls import path

from interchange.jao import api

urlpatterns = [
    path("OWSMP/getcorridors", api.Corridors.as_view(), name="api-jao-corridors"),
    path("OWSMP/gethorizons", api.Horizons.as_view(), name="api-jao-horizons"),
    path("OWSMP/getauctions", api.Auctions.as_view(), name="api-jao-auctions"),
    path("OWSMP/getbids", api.Bids.as_view(), name="api-jao-bids"),
    path("OWSMP/getcurtailment", api.Curtailments.as_view(), name="api-jao-curtailment"),
]
