from django.urls import path

from portal.markets import api, views

urlpatterns = [
    path("markets/", views.MarketList.as_view(), name="markets"),
    path("markets/new/", views.MarketNew.as_view(), name="market-new"),
    path("markets/<slug:code>/settings/", views.MarketEdit.as_view(), name="market"),
    path("api/v1/market-presets/", api.MarketPresets.as_view(), name="api-market-presets"),
    path("api/v1/markets/", api.MarketList.as_view(), name="api-markets"),
    path("api/v1/markets/<slug:code>/", api.MarketDetail.as_view(), name="api-market"),
]
