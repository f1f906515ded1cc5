from django.urls import path

from auctions.default_bids import api, views
from auctions.default_bids.shadow import api as shadow_api
from auctions.default_bids.shadow import views as shadow
from auctions.lifecycle.urls import API, PAGE

OWN = "default-bids/<int:number>/"

urlpatterns = [
    path("default-bids/", views.DefaultBidsList.as_view(), name="default-bids-list"),
    path("default-bids/new/", views.DefaultBidsNew.as_view(), name="default-bids-new"),
    path(OWN, views.DefaultBidsDetail.as_view(), name="default-bids"),
    path(f"{OWN}standing/", views.Standing.as_view(), name="default-bids-standing"),
    path(f"{OWN}file/", views.File.as_view(), name="default-bids-file"),
    path(f"{OWN}validity/", views.Validity.as_view(), name="default-bids-validity"),
    path(f"{OWN}end/", views.End.as_view(), name="default-bids-end"),
    path("shadow-auctions/new/", shadow.Announce.as_view(), name="shadow-new"),
    path(f"{PAGE}launch/", shadow.Launch.as_view(), name="shadow-launch"),
    path(f"{PAGE}confirm/", shadow.Confirm.as_view(), name="shadow-confirm"),
    path("api/v1/default-bids/", api.DefaultBidsList.as_view(), name="api-default-bids-list"),
    path(f"api/v1/{OWN}", api.DefaultBidsDetail.as_view(), name="api-default-bids"),
    path(f"api/v1/{OWN}bids/", api.Bids.as_view(), name="api-default-bids-set"),
    path(f"api/v1/{OWN}bids/check/", api.BidsCheck.as_view(), name="api-default-bids-check"),
    path("api/v1/shadow-auctions/", shadow_api.Announce.as_view(), name="api-shadow-auctions"),
    path(f"{API}launch/", shadow_api.Launch.as_view(), name="api-shadow-launch"),
    path(f"{API}provisional/", shadow_api.Provisional.as_view(), name="api-shadow-provisional"),
    path(f"{API}confirm/", shadow_api.Confirm.as_view(), name="api-shadow-confirm"),
]
