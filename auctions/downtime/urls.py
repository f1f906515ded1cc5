from django.urls import path

from auctions.downtime import api, views

urlpatterns = [
    path("downtimes/", views.DowntimeList.as_view(), name="downtimes"),
    path("downtimes/<int:pk>/", views.DowntimeDetail.as_view(), name="downtime"),
    path("api/v1/downtimes/", api.DowntimeList.as_view(), name="api-downtimes"),
    path("api/v1/downtimes/<int:pk>/", api.DowntimeDetail.as_view(), name="api-downtime"),
]
