from django.urls import path

from auctions.cover import api

urlpatterns = [
    path("api/v1/credit/cover/", api.OwnCover.as_view(), name="api-cover"),
    path(
        "api/v1/members/<slug:eic>/credit/cover/",
        api.MemberCover.as_view(),
        name="api-member-cover",
    ),
]
