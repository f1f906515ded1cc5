from django.urls import path

from portal.web import api, views

urlpatterns = [
    path("", views.Home.as_view(), name="home"),
    path("search/", views.Search.as_view(), name="search"),
    path("api/v1/search/", api.Search.as_view(), name="api-search"),
    path("first-steps/", views.FirstSteps.as_view(), name="first-steps"),
    path("api/v1/first-steps/", api.FirstSteps.as_view(), name="api-first-steps"),
    path("work/", views.WorkQueue.as_view(), name="work"),
    path("api/v1/work/", api.WorkQueue.as_view(), name="api-work"),
]
