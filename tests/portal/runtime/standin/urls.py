import os

from django.core.cache import cache
from django.db import connection
from django.http import JsonResponse
from django.urls import path


def health(request):
    return JsonResponse(
        {
            "seeded": cache.get("seeded"),
            "pooled": connection.pool is not None,
            "demo": os.environ.get("TIELINE_DEMO"),
            "email_url": os.environ.get("TIELINE_EMAIL_URL"),
        }
    )


urlpatterns = [path("healthz", health)]
