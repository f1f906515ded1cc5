from django.urls import path

from auctions.route_products import api, views

PAGE, API = "gas/special/routes/", "api/v1/gas/routes/"
OFFER = "<slug:code>/offers/<slug:point>/"

urlpatterns = [
    path(PAGE, views.RouteList.as_view(), name="gas-routes"),
    path(f"{PAGE}new/", views.RouteNew.as_view(), name="gas-route-new"),
    path(f"{PAGE}{OFFER}", views.RouteOffer.as_view(), name="gas-route-offer"),
    path(API, api.Routes.as_view(), name="api-gas-routes"),
    path(f"{API}{OFFER}", api.RouteOffer.as_view(), name="api-gas-route-offer"),
]
