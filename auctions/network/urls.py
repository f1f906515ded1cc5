from django.urls import path

from auctions.network import api, views

urlpatterns = [
    path("borders/", views.BorderList.as_view(), name="borders"),
    path("borders/new/", views.BorderNew.as_view(), name="border-new"),
    path("borders/<int:pk>/operators/", views.BorderOperators.as_view(), name="border-operators"),
    path("borders/<int:pk>/names/", views.BorderRename.as_view(), name="border-rename"),
    path("borders/<int:pk>/subsets/new/", views.SubsetNew.as_view(), name="border-subset"),
    path("api/v1/borders/<int:pk>/", api.BorderDetail.as_view(), name="api-border"),
    path("api/v1/borders/<int:pk>/subsets/", api.Subsets.as_view(), name="api-border-subsets"),
    path("api/v1/borders/", api.BorderList.as_view(), name="api-borders"),
    path(
        "api/v1/borders/<int:pk>/operators/",
        api.BorderOperators.as_view(),
        name="api-border-operators",
    ),
]
