"""Edig@s documents to download. Pages link to these routes."""

from typing import Any, ClassVar

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request

from auctions.lifecycle.models import GAS
from auctions.lifecycle.queries import by_code
from interchange.edigas.codes import EDITIONS
from interchange.edigas.outgoing import nominations, offered, results, transfers
from interchange.exchange.api import XML
from portal.access import Audience, Permission
from portal.api.base import ApiView
from trading.linepack.models import Day
from trading.secondary import queries as secondary


class EdigasEditionQuery(serializers.Serializer[Any]):
    edition = serializers.ChoiceField(list(EDITIONS), default="6.1")


class EdigasPointQuery(serializers.Serializer[Any]):
    point = serializers.CharField(default="", max_length=16, help_text="Its code or its EIC.")


class _Download(ApiView):
    access: ClassVar[Any] = {"GET": Audience.MEMBER}

    def asked(self, shape: type[serializers.Serializer[Any]], name: str) -> Any:
        query = shape(data=self.request.query_params)
        query.is_valid(raise_exception=True)
        return query.validated_data[name]


class MarketOffer(_Download):
    @extend_schema(
        summary="All gas capacity on offer, as Edig@s MAOCAP",
        parameters=[EdigasPointQuery],
        responses=XML,
    )
    def get(self, request: Request) -> HttpResponse:
        point = self.asked(EdigasPointQuery, "point")
        return offered.of_market(self.actor.organisation, point).download()


class AuctionOffer(_Download):
    @extend_schema(summary="A gas auction's offer and round, as Edig@s MAOCAP", responses=XML)
    def get(self, request: Request, code: str) -> HttpResponse:
        return offered.of_auction(by_code(code, GAS), self.actor.organisation).download()


class Results(_Download):
    @extend_schema(
        summary="A gas auction's aggregated result, as Edig@s AUCRES",
        parameters=[EdigasEditionQuery],
        responses=XML,
    )
    def get(self, request: Request, code: str) -> HttpResponse:
        edition = EDITIONS[self.asked(EdigasEditionQuery, "edition")]
        return results.aggregated(by_code(code, GAS), self.actor.organisation, edition).download()


class OwnResults(_Download):
    access = {"GET": Permission.VIEW_DOCUMENTS}

    @extend_schema(
        summary="A network user's bids or an operator's sales in a gas auction, as Edig@s AUCRES",
        parameters=[EdigasEditionQuery],
        responses=XML,
    )
    def get(self, request: Request, code: str) -> HttpResponse:
        edition = EDITIONS[self.asked(EdigasEditionQuery, "edition")]
        return results.detailed(by_code(code, GAS), self.actor.organisation, edition).download()


class Advice(_Download):
    @extend_schema(summary="A secondary trade in effect, as Edig@s TRAADV", responses=XML)
    def get(self, request: Request, pk: int) -> HttpResponse:
        transfer = get_object_or_404(secondary.transfers(), pk=pk)
        return transfers.advice(transfer, self.actor).download()


class Nomination(_Download):
    @extend_schema(summary="A gas day's linepack volumes, as Edig@s NOMINT", responses=XML)
    def get(self, request: Request, pk: int) -> HttpResponse:
        return nominations.linepack(get_object_or_404(Day, pk=pk)).download()
