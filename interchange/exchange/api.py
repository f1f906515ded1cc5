from collections.abc import Mapping
from typing import IO, Any

from django.core.files.uploadedfile import UploadedFile
from django.db.models import QuerySet
from django.http import HttpResponse
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.parsers import BaseParser, MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from interchange.exchange import operations, queries, xml
from interchange.exchange.models import Channel, Message
from interchange.exchange.views import serve
from portal.access import Audience, Permission
from portal.api.base import ApiDetail, ApiList, ApiView
from portal.api.fields import BoundedList

XML: dict[Any, Any] = {(200, xml.MEDIA_TYPE): bytes}


class DocumentParser(BaseParser):
    """The bytes as they came, under any media type: a document declares its own encoding."""

    media_type = "*/*"

    def parse(
        self,
        stream: IO[Any],
        media_type: str | None = None,
        parser_context: Mapping[str, Any] | None = None,
    ) -> Any:
        return {"file": stream.read()}


class MessageFaultSerializer(serializers.Serializer[Any]):
    field = serializers.CharField(allow_blank=True)
    code = serializers.CharField()
    message = serializers.CharField()
    series = serializers.CharField(required=False, allow_blank=True)
    line = serializers.IntegerField(required=False)


class LoggedMessageSerializer(serializers.ModelSerializer[Message]):
    user = serializers.CharField(source="user.email", allow_null=True)
    faults = MessageFaultSerializer(many=True, help_text="Of a refusal, or else warnings.")

    class Meta:
        model = Message
        fields = [
            *("id", "created_at", "direction", "channel", "family", "kind", "document_id"),
            *("revision", "outcome", "code", "summary", "faults", "link", "user"),
        ]


class _Log(ApiView):
    access = {"GET": Audience.MEMBER}
    queryset = Message.objects.none()
    serializer_class = LoggedMessageSerializer

    def get_queryset(self) -> QuerySet[Message]:
        return queries.messages(self.actor)


@extend_schema_view(get=extend_schema(summary="The message log, newest first"))
class Messages(_Log, ApiList):
    access = {"GET": Audience.MEMBER, "POST": Audience.MEMBER}
    filterset_class = queries.MessageFilters
    parser_classes = [MultiPartParser, DocumentParser]

    @extend_schema(
        summary="Send an ENTSO-E, Edig@s or linepack document",
        description=(
            "The answer is the acknowledgement of the document's family, positive or negative. "
            "The header `Message-Outcome` says `accepted` or `refused`."
        ),
        request={xml.MEDIA_TYPE: bytes},
        responses=XML,
    )
    def post(self, request: Request) -> Response:
        body = request.data.get("file", b"")  # type: ignore[union-attr]
        if isinstance(body, UploadedFile):
            body = body.read()
        body = body.encode() if isinstance(body, str) else body
        message = operations.receive(actor=self.actor, body=body, channel=Channel.API)
        headers = {"Message-Id": str(message.pk), "Message-Outcome": message.outcome}
        if message.repeated:
            headers["Idempotent-Replayed"] = "true"
        return Response({"answer": bytes(message.answer).decode(), "headers": headers})

    def finalize_response(self, request: Request, response: Any, *args: Any, **kwargs: Any) -> Any:
        # The handler's answer is JSON until here, which is what an Idempotency-Key can store.
        if request.method == "POST" and isinstance(response, Response):
            headers = {**response.headers, **response.data["headers"]}
            headers["Content-Type"] = xml.MEDIA_TYPE
            response = HttpResponse(response.data["answer"], headers=headers)
        return super().finalize_response(request, response, *args, **kwargs)


@extend_schema_view(get=extend_schema(summary="One message of the log"))
class Detail(_Log, ApiDetail):
    filter_backends = []


class Body(_Log):
    filter_backends = []

    @extend_schema(summary="A message's document, byte for byte", responses=XML)
    def get(self, request: Request, pk: int) -> HttpResponse:
        return serve(self.get_object(), "body")


class Answer(_Log):
    filter_backends = []

    @extend_schema(summary="The acknowledgement of a message that came in", responses=XML)
    def get(self, request: Request, pk: int) -> HttpResponse:
        return serve(self.get_object(), "answer")


class Resend(_Log):
    access = {"POST": Audience.MEMBER}
    filter_backends = []

    @extend_schema(
        summary="Send a message again",
        description=(
            "An outgoing document is pushed again. A refused one is judged anew, and the answer "
            "is its new entry in the log."
        ),
        request=None,
    )
    def post(self, request: Request, pk: int) -> Response:
        message = self.get_object()
        return self.answer(
            operations.resend(actor=self.actor, message=message, channel=Channel.API)
        )


class MessageKindSerializer(serializers.Serializer[Any]):
    code = serializers.CharField()
    name = serializers.CharField()


class MessageSubscriptionSerializer(serializers.Serializer[Any]):
    kinds = BoundedList(child=serializers.CharField(), max_length=100)
    available = MessageKindSerializer(many=True, read_only=True)


class Subscribe(ApiView):
    access = {"GET": Audience.MEMBER, "PUT": Permission.MANAGE_ORGANISATION}
    serializer_class = MessageSubscriptionSerializer

    @extend_schema(summary="The documents that the organisation is sent")
    def get(self, request: Request) -> Response:
        offered = queries.optional_kinds(self.actor)
        available = [{"code": code, "name": name} for code, name in offered]
        kinds = queries.subscribed_kinds(self.actor.organisation)
        return self.answer({"kinds": kinds, "available": available})

    @extend_schema(summary="Choose the documents that the organisation is sent")
    def put(self, request: Request) -> Response:
        operations.subscribe(actor=self.actor, **self.read(MessageSubscriptionSerializer))
        return self.get(request)
