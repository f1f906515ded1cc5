from django.urls import path

from portal.rates import api, views

urlpatterns = [
    path("exchange-rates/", views.RateList.as_view(), name="rates"),
    path("exchange-rates/import/", views.RateImport.as_view(), name="rates-import"),
    path("api/v1/exchange-rates/", api.RateList.as_view(), name="api-rates"),
]
