from django.urls import path
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from benchmarks.floor.models import Mark
from portal import urls


class Floor(APIView):
    authentication_classes = []

    def put(self, request: Request) -> Response:
        return Response({"id": Mark.objects.create(text="floor").pk})


urlpatterns = [path("floor/", Floor.as_view()), *urls.urlpatterns]
