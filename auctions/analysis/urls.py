from django.urls import path

from auctions.analysis import api, views
from auctions.lifecycle.urls import API, PAGE

urlpatterns = [
    path("prices/", views.PriceHistory.as_view(), name="prices"),
    path(f"{PAGE}what-if/", views.WhatIfPage.as_view(), name="what-if"),
    path("api/v1/prices/", api.Prices.as_view(), name="api-prices"),
    path(f"{API}what-if/", api.WhatIfRoute.as_view(), name="api-what-if"),
]
