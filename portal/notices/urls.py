from django.urls import path

from portal.notices import api, views

urlpatterns = [
    path("notices/", views.NoticeList.as_view(), name="notices"),
    path("notices/<int:pk>/", views.NoticeDetail.as_view(), name="notice"),
    path("api/v1/notices/", api.NoticeList.as_view(), name="api-notices"),
    path("api/v1/notices/read/", api.NoticesRead.as_view(), name="api-notices-read"),
]
