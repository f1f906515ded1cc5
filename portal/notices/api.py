from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from portal.access import Audience
from portal.api.base import ApiList, ApiView
from portal.notices import operations, queries
from portal.notices.models import Notice


class NoticeSerializer(serializers.ModelSerializer[Notice]):
    document = serializers.UUIDField(source="document_id", allow_null=True)

    class Meta:
        model = Notice
        fields = ["id", "created_at", "topic", "subject", "body", "link", "document", "read_at"]


@extend_schema_view(get=extend_schema(summary="List the organisation's notices"))
class NoticeList(ApiList):
    access = {"GET": Audience.MEMBER}
    queryset = Notice.objects.none()
    serializer_class = NoticeSerializer
    filterset_class = queries.NoticeFilters

    def get_queryset(self) -> QuerySet[Notice]:
        return queries.notices(self.actor)


class NoticesRead(ApiView):
    access = {"POST": Audience.MEMBER}

    @extend_schema(summary="Mark all notices as read", request=None, responses={204: None})
    def post(self, request: Request) -> Response:
        operations.mark_read(actor=self.actor)
        return Response(status=204)
