from django.urls import path

from auctions.points import api, views

POINT = "points/<slug:code>/"

urlpatterns = [
    path("points/", views.PointList.as_view(), name="points"),
    path("points/new/", views.PointNew.as_view(), name="point-new"),
    path("points/import/", views.PointImport.as_view(), name="points-import"),
    path(POINT, views.PointDetail.as_view(), name="point"),
    path(f"{POINT}edit/", views.PointEdit.as_view(), name="point-edit"),
    path(f"{POINT}side/", views.SideEdit.as_view(), name="point-side"),
    path(f"{POINT}favourite/", views.Follow.as_view(), name="point-favourite"),
    path("api/v1/points/", api.PointList.as_view(), name="api-points"),
    path("api/v1/points/import/", api.PointImport.as_view(), name="api-points-import"),
    path("api/v1/points/favourites/", api.Favourites.as_view(), name="api-favourites"),
    path(f"api/v1/{POINT}", api.PointDetail.as_view(), name="api-point"),
    path(f"api/v1/{POINT}side/", api.OwnSide.as_view(), name="api-point-side"),
    path(f"api/v1/{POINT}favourite/", api.Follow.as_view(), name="api-point-favourite"),
]
