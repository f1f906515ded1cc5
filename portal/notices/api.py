from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from portal.access import Audience, Permission
from portal.api.base import ApiDetail, ApiList, ApiView
from portal.api.fields import BoundedList, Instant
from portal.notices import operations, queries, receipts
from portal.notices.models import Delivery, Notice, Receipt

_OF_RECEIPT = (
    *("receipt", "received_at", "acknowledged_at", "acknowledged_by"),
    *("delivery", "delivered_at", "delivery_proof"),
)


class _WithReceipt(serializers.ModelSerializer[Notice]):
    receipt = serializers.ChoiceField(
        Receipt.choices, allow_null=True, help_text="Null if it asks for no acknowledgement."
    )
    acknowledged_by = serializers.CharField(allow_blank=True)


class NoticeSerializer(_WithReceipt):
    document = serializers.UUIDField(source="document_id", allow_null=True)

    class Meta:
        model = Notice
        fields = [
            *("id", "created_at", "topic", "subject", "body", "link", "document", "read_at"),
            *_OF_RECEIPT,
        ]


class NoticeReceiptSerializer(_WithReceipt):
    recipient = serializers.CharField(source="organisation.name")
    eic = serializers.CharField(source="organisation.eic", allow_blank=True)

    class Meta:
        model = Notice
        fields = ["id", "created_at", "recipient", "eic", "subject", *_OF_RECEIPT]


class NoticeIdsInput(serializers.Serializer[Any]):
    ids = BoundedList(
        child=serializers.IntegerField(min_value=1, max_value=2**63 - 1),
        max_length=receipts.MAX_AT_ONCE,
    )


class AcknowledgedNoticesSerializer(serializers.Serializer[Any]):
    results = NoticeSerializer(many=True)


class NoticeDeliveryInput(serializers.Serializer[Any]):
    delivery = serializers.ChoiceField(Delivery.choices)
    delivered_at = Instant(help_text="By post, only its day counts.")
    proof = serializers.CharField(help_text="Who signed for it, or the tracking number.")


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


class Acknowledge(ApiView):
    access = {"POST": Permission.MANAGE_ORGANISATION}
    serializer_class = AcknowledgedNoticesSerializer

    @extend_schema(summary="Acknowledge receipt of notices", request=NoticeIdsInput)
    def post(self, request: Request) -> Response:
        done = receipts.acknowledge(actor=self.actor, **self.read(NoticeIdsInput))
        return self.answer({"results": done})


class _Receipts(ApiView):
    access = {"GET": Permission.MANAGE_MEMBERS}
    queryset = Notice.objects.none()
    serializer_class = NoticeReceiptSerializer

    def get_queryset(self) -> QuerySet[Notice]:
        return queries.with_receipt()


@extend_schema_view(get=extend_schema(summary="List the platform's notices, with their receipts"))
class ReceiptList(_Receipts, ApiList):
    filterset_class = queries.ReceiptFilters


@extend_schema_view(get=extend_schema(summary="Read a notice's receipt"))
class ReceiptDetail(_Receipts, ApiDetail):
    access = dict.fromkeys(("GET", "PUT"), Permission.MANAGE_MEMBERS)

    @extend_schema(summary="Record a notice's delivery on paper", request=NoticeDeliveryInput)
    def put(self, request: Request, pk: int) -> Response:
        notice, given = self.get_object(), self.read(NoticeDeliveryInput)
        return self.answer(receipts.record_delivery(actor=self.actor, notice=notice, **given))
