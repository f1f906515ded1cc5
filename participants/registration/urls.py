from django.urls import path

from participants.registration import api, views

API = "api/v1/applications/"

urlpatterns = [
    path("apply/", views.Apply.as_view(), name="apply"),
    path("applications/", views.ApplicationList.as_view(), name="applications"),
    path("applications/<int:pk>/", views.Review.as_view(), name="application"),
    path(API, api.ApplicationList.as_view(), name="api-applications"),
    path(f"{API}<int:pk>/", api.ApplicationDetail.as_view(), name="api-application"),
    path(f"{API}<int:pk>/approve/", api.Approve.as_view(), name="api-application-approve"),
    path(f"{API}<int:pk>/refuse/", api.Refuse.as_view(), name="api-application-refuse"),
]
