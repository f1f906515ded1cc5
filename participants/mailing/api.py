from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from participants.mailing import operations, queries
from portal.access import Audience
from portal.api.base import ApiView
from portal.api.fields import BoundedList
from portal.notices.topics import Topic


class MailPreferencesSerializer(serializers.Serializer[Any]):
    copies = BoundedList(
        child=serializers.ChoiceField(Topic.choices),
        max_length=len(Topic),
        help_text="The topics that the caller gets at their own address.",
    )
    contact_gets_operational = serializers.BooleanField(help_text="For an administrator to change.")


class Preferences(ApiView):
    access = dict.fromkeys(("GET", "PATCH"), Audience.MEMBER)
    serializer_class = MailPreferencesSerializer

    @extend_schema(summary="Which notices go out by mail")
    def get(self, request: Request) -> Response:
        return self.answer(queries.preferences(self.actor))

    @extend_schema(summary="Choose which notices go out by mail")
    def patch(self, request: Request) -> Response:
        operations.choose(actor=self.actor, **self.read(MailPreferencesSerializer, partial=True))
        return self.answer(queries.preferences(self.actor))
