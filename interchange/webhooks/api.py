from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import OpenApiExample, extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from interchange.outbound.serializers import ParcelSerializer
from interchange.webhooks import operations, queries, signing
from interchange.webhooks.models import Delivery, EventType, Webhook
from portal.access import Permission
from portal.api.base import ApiDetail, ApiList, ApiView
from portal.api.fields import BoundedList

ADMINS = Permission.MANAGE_ORGANISATION
EXAMPLE = {"name": "Desk", "url": "https://example.org/tieline", "events": ["auction.closed"]}


class NewWebhookSerializer(serializers.Serializer[Any]):
    name = serializers.CharField(max_length=100)
    url = serializers.CharField(max_length=500)
    events = BoundedList(child=serializers.ChoiceField(EventType.choices), max_length=20)
    markets = BoundedList(
        child=serializers.CharField(), default=list, max_length=200, help_text="Empty: all."
    )


class WebhookSerializer(NewWebhookSerializer):
    id = serializers.IntegerField(read_only=True)
    is_active = serializers.BooleanField(default=True)
    old_secret_until = serializers.DateTimeField(read_only=True, allow_null=True)
    created_at = serializers.DateTimeField(read_only=True)


class WebhookWithSecretSerializer(WebhookSerializer):
    secret = serializers.SerializerMethodField(help_text="Shown this once.")

    def get_secret(self, webhook: Webhook) -> str:
        return signing.reveal(webhook.secret)


class WebhookRotationSerializer(serializers.Serializer[Any]):
    overlap_hours = serializers.IntegerField(
        default=24, min_value=0, max_value=operations.MAX_OVERLAP_HOURS
    )


class WebhookDeliverySerializer(ParcelSerializer):
    event_id = serializers.CharField()
    event = serializers.CharField()
    subject = serializers.CharField(allow_blank=True)
    payload = serializers.JSONField()


@extend_schema_view(get=extend_schema(summary="List your webhooks"))
class WebhookList(ApiList):
    access = {"GET": ADMINS, "POST": ADMINS}
    answer_is_secret = True
    serializer_class = WebhookSerializer
    filter_backends = []

    def get_queryset(self) -> QuerySet[Webhook]:
        return queries.webhooks(self.actor)

    @extend_schema(
        summary="Add a webhook",
        request=NewWebhookSerializer,
        responses={201: WebhookWithSecretSerializer},
        examples=[OpenApiExample("Results", EXAMPLE, request_only=True)],
    )
    def post(self, request: Request) -> Response:
        webhook = operations.create_webhook(actor=self.actor, **self.read(NewWebhookSerializer))
        return Response(WebhookWithSecretSerializer(webhook).data, 201)


class AboutWebhook(ApiView):
    access = {"POST": ADMINS}

    def get_object(self) -> Webhook:
        return queries.webhook(self.actor, self.kwargs["pk"])


@extend_schema_view(get=extend_schema(summary="Read a webhook"))
class WebhookDetail(AboutWebhook, ApiDetail):
    access = {"GET": ADMINS, "PUT": ADMINS, "DELETE": ADMINS}
    serializer_class = WebhookSerializer

    @extend_schema(summary="Change a webhook, or switch it off or on")
    def put(self, request: Request, pk: int) -> Response:
        webhook = self.get_object()
        changes = self.read(WebhookSerializer)
        return self.answer(operations.change_webhook(actor=self.actor, webhook=webhook, **changes))

    @extend_schema(summary="Delete a webhook and its log")
    def delete(self, request: Request, pk: int) -> Response:
        operations.delete_webhook(actor=self.actor, webhook=self.get_object())
        return Response(status=204)


class WebhookRotate(AboutWebhook):
    answer_is_secret = True
    serializer_class = WebhookWithSecretSerializer

    @extend_schema(summary="Give a webhook a new secret", request=WebhookRotationSerializer)
    def post(self, request: Request, pk: int) -> Response:
        webhook = self.get_object()
        data = self.read(WebhookRotationSerializer)
        return self.answer(operations.rotate_secret(actor=self.actor, webhook=webhook, **data))


class WebhookTest(AboutWebhook):
    serializer_class = WebhookDeliverySerializer

    @extend_schema(
        summary="Send a test event", request=None, responses={202: WebhookDeliverySerializer}
    )
    def post(self, request: Request, pk: int) -> Response:
        return self.answer(operations.send_test(actor=self.actor, webhook=self.get_object()), 202)


@extend_schema_view(get=extend_schema(summary="List a webhook's deliveries"))
class DeliveryList(ApiList):
    access = {"GET": ADMINS}
    serializer_class = WebhookDeliverySerializer
    filterset_class = queries.DeliveryFilters

    def get_queryset(self) -> QuerySet[Delivery]:
        if getattr(self, "swagger_fake_view", False):
            return Delivery.objects.none()
        return queries.deliveries(queries.webhook(self.actor, self.kwargs["pk"]))


@extend_schema_view(get=extend_schema(summary="Read a delivery"))
class DeliveryDetail(ApiDetail):
    access = {"GET": ADMINS}
    serializer_class = WebhookDeliverySerializer

    def get_object(self) -> Delivery:
        return queries.delivery(self.actor, **self.kwargs)


class DeliveryResend(ApiView):
    access = {"POST": ADMINS}
    serializer_class = WebhookDeliverySerializer

    @extend_schema(
        summary="Send an event again", request=None, responses={202: WebhookDeliverySerializer}
    )
    def post(self, request: Request, pk: int, delivery_id: int) -> Response:
        delivery = queries.delivery(self.actor, pk, delivery_id)
        return self.answer(operations.resend(actor=self.actor, delivery=delivery), 202)
