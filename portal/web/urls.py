from django.urls import path

from portal.web import api, views

urlpatterns = [
    path("", views.Home.as_view(), name="home"),
    path("work/", views.WorkQueue.as_view(), name="work"),
    path("api/v1/work/", api.WorkQueue.as_view(), name="api-work"),
]
