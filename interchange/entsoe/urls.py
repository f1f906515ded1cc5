from django.urls import path

from interchange.entsoe import api, downloads, views

RIGHTS = "rights/documents/<int:pk>/entsoe/"

urlpatterns = [
    *(
        path(
            f"{prefix}auctions/<slug:code>/entsoe/{download.name}/",
            view.of(download).as_view(),
            name=name + download.route,
        )
        for prefix, view, name in (
            ("", views.AuctionDocument, ""),
            ("api/v1/", api.AuctionDocument, "api-"),
        )
        for download in downloads.ALL
    ),
    path(RIGHTS, views.Rights.as_view(), name="entsoe-rights"),
    path(f"api/v1/{RIGHTS}", api.Rights.as_view(), name="api-entsoe-rights"),
]
