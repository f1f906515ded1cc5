from django.urls import path

from portal.audit import api, views

urlpatterns = [
    path("audit/", views.AuditLog.as_view(), name="audit"),
    path("api/v1/audit/", api.AuditLog.as_view(), name="api-audit"),
    path("audit/seals/", views.Seals.as_view(), name="audit-seals"),
    path("api/v1/audit/seals/", api.Seals.as_view(), name="api-audit-seals"),
]
