from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from participants.help import queries
from portal.access import Audience
from portal.api.base import ApiView


class HelpdeskSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    email = serializers.CharField()
    phone = serializers.CharField()


class WorkingDaysSerializer(serializers.Serializer[Any]):
    market = serializers.CharField(source="market.code")
    holidays = serializers.ListField(child=serializers.DateField(), help_text="This year and next.")


class HelpSerializer(serializers.Serializer[Any]):
    helpdesk = HelpdeskSerializer(allow_null=True)
    calendars = WorkingDaysSerializer(many=True)


class Help(ApiView):
    access = {"GET": Audience.PUBLIC}
    serializer_class = HelpSerializer

    @extend_schema(summary="The helpdesk, and each market's public holidays")
    def get(self, request: Request) -> Response:
        return self.answer(queries.facts())
