from collections.abc import Mapping
from typing import IO, Any

from django.core.files.uploadedfile import UploadedFile
from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework.parsers import BaseParser, MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from interchange.exchange import operations, xml
from interchange.exchange.models import Channel
from portal.access import Audience
from portal.api.base import ApiView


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


class Messages(ApiView):
    access = {"POST": Audience.MEMBER}
    parser_classes = [MultiPartParser, DocumentParser]

    @extend_schema(
        summary="Send an ENTSO-E or Edig@s document",
        description=(
            "The answer is the acknowledgement of the document's family, positive or negative. "
            "The header `Message-Outcome` says `accepted` or `refused`."
        ),
        request={xml.MEDIA_TYPE: bytes},
        responses={(200, xml.MEDIA_TYPE): bytes},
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
