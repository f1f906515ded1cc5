from django.urls import path

from interchange.native import api

urlpatterns = [
    path("api/v1/gas/linepack/schema/", api.LinepackSchema.as_view(), name="api-linepack-schema"),
]
