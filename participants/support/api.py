from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponseBase
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema, extend_schema_field, extend_schema_view
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from participants.support import operations, queries
from participants.support.models import Attachment, Category, Post, Ticket
from portal.access import Audience
from portal.api.base import ApiDetail, ApiList, ApiView
from portal.api.fields import BoundedList
from portal.api.parsers import ExactJSONParser
from portal.documents.uploads import Upload
from portal.documents.views import serve
from portal.errors import Invalid


class TicketAttachmentSerializer(serializers.ModelSerializer[Attachment]):
    filename = serializers.CharField(source="document.filename")

    class Meta:
        model = Attachment
        fields = ["id", "filename"]


class TicketPostSerializer(serializers.ModelSerializer[Post]):
    author = serializers.CharField(source="author.email")
    organisation = serializers.CharField(source="organisation.eic")
    attachments = TicketAttachmentSerializer(many=True)

    class Meta:
        model = Post
        fields = [
            *("posted_at", "event", "author", "organisation"),
            *("body", "redirected_to", "attachments"),
        ]


class TicketSerializer(serializers.ModelSerializer[Ticket]):
    organisation = serializers.CharField(source="organisation.eic")
    operator = serializers.CharField(source="operator.eic", allow_null=True)

    class Meta:
        model = Ticket
        fields = [
            *("id", "number", "organisation", "category", "is_urgent", "subject", "status"),
            *("operator", "raised_at", "updated_at", "due_at"),
        ]


class TicketThreadSerializer(TicketSerializer):
    posts = serializers.SerializerMethodField()

    class Meta(TicketSerializer.Meta):
        fields = [*TicketSerializer.Meta.fields, "posts"]

    @extend_schema_field(TicketPostSerializer(many=True))
    def get_posts(self, ticket: Ticket) -> Any:
        return TicketPostSerializer(queries.thread(ticket), many=True).data


class TicketReplySerializer(serializers.Serializer[Any]):
    body = serializers.CharField()
    files = BoundedList(
        child=serializers.FileField(),
        required=False,
        max_length=operations.MAX_FILES,
        help_text="PDF, PNG or JPEG, in a multipart request.",
    )

    def validate_files(self, files: list[Any]) -> list[Upload]:
        return [Upload.of(file) for file in files]


class NewTicketSerializer(TicketReplySerializer):
    category = serializers.ChoiceField(Category.choices)
    subject = serializers.CharField()


class TicketClosingSerializer(TicketReplySerializer):
    body = serializers.CharField(required=False, allow_blank=True)


class TicketRedirectionSerializer(serializers.Serializer[Any]):
    operator = serializers.CharField(allow_null=True, help_text="An EIC. Null: the platform.")
    reason = serializers.CharField()


class _Tickets(ApiView):
    access = {"POST": Audience.MEMBER}
    parser_classes = [ExactJSONParser, MultiPartParser]
    queryset = Ticket.objects.none()
    serializer_class: Any = TicketSerializer

    def get_queryset(self) -> QuerySet[Ticket]:
        return queries.tickets()


@extend_schema_view(get=extend_schema(summary="List support tickets"))
class TicketList(_Tickets, ApiList):
    access = {"GET": Audience.MEMBER, "POST": Audience.MEMBER}
    filterset_class = queries.TicketFilters

    @extend_schema(
        summary="Raise a ticket", request=NewTicketSerializer, responses={201: TicketSerializer}
    )
    def post(self, request: Request) -> Response:
        operations.require_member(self.actor)
        data = self.read(NewTicketSerializer)
        return self.answer(operations.raise_ticket(actor=self.actor, **data), 201)


@extend_schema_view(get=extend_schema(summary="Read a ticket, with its thread"))
class TicketDetail(_Tickets, ApiDetail):
    access = {"GET": Audience.MEMBER}
    serializer_class = TicketThreadSerializer


class Reply(_Tickets):
    @extend_schema(summary="Reply in a ticket", request=TicketReplySerializer)
    def post(self, request: Request, pk: int) -> Response:
        ticket, data = self.get_object(), self.read(TicketReplySerializer)
        return self.answer(operations.reply(actor=self.actor, ticket=ticket, **data))


class Close(_Tickets):
    @extend_schema(summary="Close a ticket", request=TicketClosingSerializer)
    def post(self, request: Request, pk: int) -> Response:
        ticket, data = self.get_object(), self.read(TicketClosingSerializer)
        return self.answer(operations.close(actor=self.actor, ticket=ticket, **data))


class Redirect(_Tickets):
    @extend_schema(
        summary="Redirect a ticket to an operator, or back to the platform",
        request=TicketRedirectionSerializer,
    )
    def post(self, request: Request, pk: int) -> Response:
        operations.require_handler(self.actor, ticket := self.get_object())
        data = self.read(TicketRedirectionSerializer)
        if data["operator"]:
            eic = "".join(data["operator"].split()).upper()
            data["operator"] = queries.operators().filter(eic=eic).first()
            if data["operator"] is None:
                raise Invalid.at("operator", _("No system operator has this EIC."))
        return self.answer(operations.redirect(actor=self.actor, ticket=ticket, **data))


class AttachmentContent(ApiView):
    access = {"GET": Audience.MEMBER}

    @extend_schema(summary="Download a ticket's attachment", responses={(200, "*/*"): bytes})
    def get(self, request: Request, pk: int, attachment: int) -> HttpResponseBase:
        return serve(queries.attached(pk, attachment))
