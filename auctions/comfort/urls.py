from django.urls import path

from auctions.comfort import api, views

PAGE, API = "gas/bids/comfort/", "api/v1/gas/comfort-bids/"

urlpatterns = [
    path(PAGE, views.ComfortBids.as_view(), name="comfort-bids"),
    path(f"{PAGE}new/", views.New.as_view(), name="comfort-new"),
    path(f"{PAGE}<int:pk>/", views.Detail.as_view(), name="comfort-bid"),
    path(f"{PAGE}<int:pk>/edit/", views.Edit.as_view(), name="comfort-edit"),
    path(f"{PAGE}<int:pk>/copy/", views.Copy.as_view(), name="comfort-copy"),
    path(f"{PAGE}<int:pk>/delete/", views.Delete.as_view(), name="comfort-delete"),
    path(f"{PAGE}<int:pk>/switch/", views.Switch.as_view(), name="comfort-switch"),
    path(API, api.ComfortBids.as_view(), name="api-comfort-bids"),
    path(f"{API}<int:pk>/", api.ComfortBidDetail.as_view(), name="api-comfort-bid"),
    path(f"{API}<int:pk>/copy/", api.Copy.as_view(), name="api-comfort-copy"),
    path(f"{API}<int:pk>/activate/", api.Activate.as_view(), name="api-comfort-activate"),
    path(f"{API}<int:pk>/passivate/", api.Passivate.as_view(), name="api-comfort-passivate"),
]
