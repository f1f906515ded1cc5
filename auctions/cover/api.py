from typing import Any

from django.shortcuts import get_object_or_404
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.cover import queries
from participants.collateral.routes import reads
from participants.guarantees.validity import Cause
from participants.organisations.queries import network_users
from portal import time
from portal.access import Permission
from portal.api.base import ApiView
from portal.api.fields import Amount


class CoverLackSerializer(serializers.Serializer[Any]):
    guarantee = serializers.IntegerField(source="guarantee.pk")
    number = serializers.CharField(source="guarantee.number")
    amount = Amount(help_text="What does not count.")
    cause = serializers.ChoiceField(Cause.choices)


class CoverGapSerializer(serializers.Serializer[Any]):
    auction = serializers.CharField(source="auction.code")
    closes_at = serializers.DateTimeField(source="auction.closes_at")
    needed_until = serializers.DateField(help_text="How long a guarantee must be valid.")
    limit = Amount(help_text="The credit limit for this auction.")
    lacks = CoverLackSerializer(many=True)


class CoverSerializer(serializers.Serializer[Any]):
    results = CoverGapSerializer(many=True)
    next = serializers.CharField(allow_null=True, help_text="Always null: the list is whole.")


@reads("The coming auctions that a guarantee of the caller will not cover")
class OwnCover(ApiView):
    access = {"GET": Permission.VIEW_CREDIT}
    serializer_class = CoverSerializer

    def get(self, request: Request, eic: str = "") -> Response:
        member = get_object_or_404(network_users(), eic=eic) if eic else self.actor.organisation
        return self.answer_all(list(queries.gaps(member, time.now())))


@reads("The same for a member, without what its sealed bids hold")
class MemberCover(OwnCover):
    access = {"GET": Permission.MANAGE_COLLATERAL}
