from django.urls import path

from portal.documents import api, views

urlpatterns = [
    path("documents/", views.DocumentList.as_view(), name="documents"),
    path("documents/<uuid:pk>/", views.DocumentDownload.as_view(), name="document"),
    path("check-document/", views.DocumentCheck.as_view(), name="document-check"),
    path("api/v1/document-checks/", api.DocumentCheck.as_view(), name="api-document-check"),
    path("api/v1/documents/", api.DocumentList.as_view(), name="api-documents"),
    path("api/v1/documents/<uuid:pk>/", api.DocumentContent.as_view(), name="api-document"),
]
