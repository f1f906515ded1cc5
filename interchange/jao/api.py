"""The routes of JAO's data API. They are public, and ignore its AUTH_API_KEY header."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime, timedelta
from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.curtailment.queries import curtailments
from auctions.lifecycle.models import Horizon, Status
from auctions.lifecycle.queries import auctions
from auctions.network.models import Border
from auctions.rights.days import BorderDay
from auctions.rights.queries import borders
from interchange.jao import answers
from portal import time
from portal.access import Audience
from portal.api.base import ApiView

TAGS = ["JAO data API"]
RESPONSES = {
    200: {"type": "array", "items": {"type": "object"}},
    400: {
        "type": "object",
        "properties": {"status": {"type": "integer"}, "message": {"type": "string"}},
    },
}
MOST_DAYS = {Horizon.INTRADAY.value: 62, Horizon.DAILY.value: 62}
MOST_DAYS_OTHERWISE = 3660


class _Days(serializers.Serializer[Any]):
    corridor = serializers.CharField()
    fromdate = serializers.DateField(help_text="The first day of delivery.")
    todate = serializers.DateField(required=False, help_text="The last. It counts too.")

    def validate(self, given: dict[str, Any]) -> dict[str, Any]:
        first: date = given["fromdate"]
        last: date = given.get("todate", first)
        if not (first.year >= 2000 and first <= last and last.year <= 2200):
            message = _("Give days from 2000 to 2200, with fromdate no later than todate.")
            raise serializers.ValidationError({"fromdate": message})
        most = MOST_DAYS.get(given.get("horizon", ""), MOST_DAYS_OTHERWISE)
        if last - first >= timedelta(days=most):
            raise serializers.ValidationError({"todate": _("Ask for at most %d days.") % most})
        return given


class _AuctionQuery(_Days):
    horizon = serializers.ChoiceField(Horizon.values)
    shadow = serializers.ChoiceField([0, 1], default=0, help_text="1 for shadow auctions only.")


class _BidQuery(serializers.Serializer[Any]):
    auctionid = serializers.CharField()


class _Unanswered(Exception):
    pass


class _JaoRoute(ApiView):
    access = {"GET": Audience.PUBLIC}
    authentication_classes = []

    def query(self, serializer_class: type[serializers.Serializer[Any]]) -> dict[str, Any]:
        serializer = serializer_class(data=self.request.query_params)
        if not serializer.is_valid():
            faults = (f"{name}: {messages[0]}" for name, messages in serializer.errors.items())
            raise _Unanswered(" ".join(faults))
        return dict(serializer.validated_data)

    def found(self, rows: Iterable[answers.Answer]) -> Response:
        if not (listed := list(rows)):
            raise _Unanswered("No Data found")  # JAO's own words, which clients compare
        return Response(listed)

    def handle_exception(self, exc: Exception) -> Response:
        if isinstance(exc, _Unanswered):
            return Response({"status": 400, "message": str(exc)}, 400)
        return super().handle_exception(exc)


def _periods(query: dict[str, Any]) -> Iterator[tuple[Border, datetime, datetime]]:
    """The days asked for, in the zone of each market that has the corridor."""
    first, last = query["fromdate"], query.get("todate", query["fromdate"])
    for border in borders().filter(code=query["corridor"]):
        yield border, BorderDay(border, first).bounds[0], BorderDay(border, last).bounds[1]


class Corridors(_JaoRoute):
    @extend_schema(summary="The borders' codes", tags=TAGS, responses=RESPONSES)
    def get(self, request: Request) -> Response:
        codes = dict.fromkeys(borders().values_list("code", flat=True))
        return self.found({"value": code} for code in codes)


class Horizons(_JaoRoute):
    @extend_schema(summary="The horizons", tags=TAGS, responses=RESPONSES)
    def get(self, request: Request) -> Response:
        return self.found({"value": horizon} for horizon in Horizon.values)


class Auctions(_JaoRoute):
    @extend_schema(
        summary="Auctions with their products and results",
        description="Those whose delivery starts in the days given. Without `todate`, those that "
        "deliver on `fromdate`.",
        tags=TAGS,
        parameters=[_AuctionQuery],
        responses=RESPONSES,
    )
    def get(self, request: Request) -> Response:
        query, now = self.query(_AuctionQuery), time.now()
        alike = auctions().filter(horizon=query["horizon"], is_practice=False)
        if query["shadow"]:
            alike = alike.filter(is_shadow=True)
        reach = "period_start__gte" if "todate" in query else "period_end__gt"
        chosen = [
            auction
            for border, start, end in _periods(query)
            for auction in alike.filter(border=border, period_start__lt=end, **{reach: start})
        ]
        # Clients take the first for the month's auction, so a cancelled one follows its rerun.
        chosen.sort(key=lambda each: (each.period_start, each.is_cancelled, each.pk))
        return self.found(answers.auction_answer(auction, now) for auction in chosen)


class Bids(_JaoRoute):
    @extend_schema(
        summary="A closed auction's anonymous bids",
        tags=TAGS,
        parameters=[_BidQuery],
        responses=RESPONSES,
    )
    def get(self, request: Request) -> Response:
        code = self.query(_BidQuery)["auctionid"]
        closed = auctions().filter(code=code, status=Status.CLOSED, mechanism="explicit")
        return self.found(bid for auction in closed for bid in answers.bid_answers(auction))


class Curtailments(_JaoRoute):
    @extend_schema(
        summary="Curtailed periods in the days given",
        tags=TAGS,
        parameters=[_Days],
        responses=RESPONSES,
    )
    def get(self, request: Request) -> Response:
        rows: list[answers.Answer] = []
        for border, start, end in _periods(self.query(_Days)):
            touched = curtailments().filter(border=border, start__lt=end, end__gt=start)
            for curtailment in touched.order_by("start", "pk"):
                rows += answers.curtailment_answers(curtailment, start, end)
        return self.found(rows)
