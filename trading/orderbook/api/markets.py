"""Timetables, sessions, signing, and the anonymous view of each book."""

from collections.abc import Callable
from datetime import date
from typing import Any

from django.db.models import QuerySet
from django.http import Http404, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from portal.access import Audience, Permission, acting_as
from portal.api.base import ApiDetail, ApiList, ApiView
from portal.api.fields import Amount
from portal.documents.api import PDF_RESPONSES, serve_when_ready
from portal.errors import Conflict, Invalid
from portal.markets.models import Market
from trading.orderbook import confirmations, depth, queries, sessions, signing, venues
from trading.orderbook.models import OrderBook, Signature, Trade, TradingSession, Venue


class OrderBookSettingsSerializer(serializers.ModelSerializer[Venue]):
    market = serializers.CharField(source="market.code", read_only=True)

    class Meta:
        model = Venue
        fields = ["market", *venues.SETTINGS]
        extra_kwargs = {"weekdays": {"help_text": "1 is Monday, and 7 is Sunday."}}


class NewOrderBookSerializer(OrderBookSettingsSerializer):
    market: Any = serializers.SlugRelatedField("code", queryset=Market.objects.all())


class DailyProductSerializer(serializers.ModelSerializer[OrderBook]):
    class Meta:
        model = OrderBook
        fields = ["profile", "delivery_date", "hours"]


class TradingSessionSerializer(serializers.ModelSerializer[TradingSession]):
    market = serializers.CharField(source="venue.market.code")
    code = serializers.CharField()
    products = DailyProductSerializer(source="books", many=True)

    class Meta:
        model = TradingSession
        fields = [
            *("id", "code", "market", "trading_date", "opens_at", "closes_at", "status"),
            *("reason", "products"),
        ]


class SessionEndSerializer(serializers.Serializer[Any]):
    reason = serializers.CharField()


class SessionChallengeSerializer(serializers.Serializer[Any]):
    challenge = serializers.CharField()


class SessionSigningSerializer(serializers.Serializer[Any]):
    challenge = serializers.CharField(required=False, max_length=2000)
    certificate = serializers.CharField(required=False, max_length=20_000, help_text="PEM.")
    signature = serializers.CharField(required=False, max_length=4000, help_text="Base64.")
    password = serializers.CharField(required=False, max_length=1000, trim_whitespace=False)


class SessionSignatureSerializer(serializers.ModelSerializer[Signature]):
    valid_until = serializers.DateTimeField(source="session.closes_at")

    class Meta:
        model = Signature
        fields = ["session", "method", "statement", "signed_at", "valid_until"]


class DepthLevelSerializer(serializers.Serializer[Any]):
    price = Amount()
    quantity = serializers.IntegerField()
    orders = serializers.IntegerField()
    own = serializers.IntegerField(help_text="Your organisation's part of the quantity.")
    simulated = serializers.IntegerField(help_text="The demo's simulated part of the quantity.")


class DepthSerializer(serializers.Serializer[Any]):
    session = serializers.IntegerField(source="book.session_id")
    sequence = serializers.IntegerField(source="book.sequence", help_text="Grows on each change.")
    hours = serializers.IntegerField(source="book.hours")
    bids = DepthLevelSerializer(many=True)
    asks = DepthLevelSerializer(many=True)
    last = Amount(allow_null=True)
    low = Amount(allow_null=True)
    high = Amount(allow_null=True)
    average = Amount(allow_null=True)
    traded = serializers.IntegerField()


class DepthQuerySerializer(serializers.Serializer[Any]):
    levels = serializers.IntegerField(min_value=1, max_value=depth.MAX_LEVELS, default=depth.LEVELS)


class AnonymousTradeSerializer(serializers.ModelSerializer[Trade]):
    trade = serializers.CharField(source="code")
    price = Amount()

    class Meta:
        model = Trade
        fields = ["trade", "price", "quantity", "side", "traded_at", "is_simulated"]


@extend_schema_view(get=extend_schema(summary="List the markets that have an order book"))
class VenueList(ApiList):
    access = {"GET": Audience.MEMBER, "POST": Permission.MANAGE_MARKETS}
    queryset = queries.venues()
    serializer_class = OrderBookSettingsSerializer

    @extend_schema(
        summary="Give a market an order book and a timetable",
        request=NewOrderBookSerializer,
        responses={201: OrderBookSettingsSerializer},
    )
    def post(self, request: Request) -> Response:
        settings = self.read(NewOrderBookSerializer)
        return self.answer(venues.create_venue(actor=self.actor, **settings), 201)


@extend_schema_view(get=extend_schema(summary="A market's timetable and order limits"))
class VenueDetail(ApiDetail):
    access = {"GET": Audience.MEMBER, "PATCH": Permission.MANAGE_MARKETS}
    queryset = queries.venues()
    serializer_class = OrderBookSettingsSerializer
    lookup_field, lookup_url_kwarg = "market__code", "market"

    @extend_schema(summary="Change a market's timetable or order limits")
    def patch(self, request: Request, market: str) -> Response:
        settings = self.read(OrderBookSettingsSerializer, partial=True)
        return self.answer(
            venues.change_venue(actor=self.actor, venue=self.get_object(), **settings)
        )


class _SessionRoute(ApiView):
    queryset = queries.sessions().prefetch_related("books")
    serializer_class: Any = TradingSessionSerializer


@extend_schema_view(get=extend_schema(summary="List trading sessions, with their products"))
class SessionList(_SessionRoute, ApiList):
    access = {"GET": Audience.MEMBER}
    filterset_class = queries.SessionFilters


@extend_schema_view(get=extend_schema(summary="A trading session"))
class SessionDetail(_SessionRoute, ApiDetail):
    access = {"GET": Audience.MEMBER}


class SessionEnd(_SessionRoute):
    access = {"POST": Permission.MANAGE_AUCTIONS}

    @extend_schema(
        summary="Close a session now, or call off one that has not opened",
        description="Its open orders expire, and its trades stand. It cannot be undone.",
        request=SessionEndSerializer,
    )
    def post(self, request: Request, pk: int) -> Response:
        session, reason = self.get_object(), self.read(SessionEndSerializer)["reason"]
        return self.answer(sessions.end_session(actor=self.actor, session=session, reason=reason))


class SessionChallenge(_SessionRoute):
    access = {"GET": Permission.BID}
    serializer_class = SessionChallengeSerializer

    @extend_schema(summary="A text to sign for the session", description="It lasts ten minutes.")
    def get(self, request: Request, pk: int) -> Response:
        challenge = signing.challenge(actor=self.actor, session=self.get_object())
        return self.answer({"challenge": challenge})


class SessionSignature(_SessionRoute):
    access = {"GET": Permission.BID, "POST": Permission.BID}
    serializer_class = SessionSignatureSerializer

    def _guarded(self, handler: Callable[..., Response]) -> Callable[..., HttpResponseBase]:
        # Signing twice is harmless, and the idempotency store would keep a password's quick hash.
        return acting_as(self.actor)(handler)

    @extend_schema(
        summary="Your signature for the session", description="409 if you have none that holds."
    )
    def get(self, request: Request, pk: int) -> Response:
        if signature := signing.signature_of(self.actor, self.get_object()):
            return self.answer(signature)
        raise Conflict(_("You have not signed for this session."), code="not_signed")

    @extend_schema(
        summary="Sign for the session",
        description="Send `challenge`, `certificate` and `signature`, or `password` where the "
        "market allows it. Signing again changes nothing.",
        request=SessionSigningSerializer,
        responses={201: SessionSignatureSerializer},
    )
    def post(self, request: Request, pk: int) -> Response:
        session, proof = self.get_object(), self.read(SessionSigningSerializer)
        if set(proof) == {"password"}:
            signature = signing.sign_with_password(actor=self.actor, session=session, **proof)
        elif set(proof) == {"challenge", "certificate", "signature"}:
            signature = signing.sign_challenge(actor=self.actor, session=session, **proof)
        else:
            raise Invalid(_("Send challenge, certificate and signature, or password alone."))
        return self.answer(signature, 201)


class SessionConfirmation(_SessionRoute):
    access = {"GET": Permission.VIEW_BIDS}

    @extend_schema(
        summary="The organisation's signed Trade Confirmation for a session",
        description="409 until the session has closed, and if you did not trade in it. Then 202 "
        "while the PDF is being made.",
        responses=PDF_RESPONSES,
    )
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        session, own = self.get_object(), self.actor.organisation_id
        if not session.is_finished:
            raise Conflict(_("The confirmation follows the session's end."), code="not_closed")
        if not confirmations.fills_of(session, own).exists():
            raise Conflict(_("You did not trade in this session."), code="no_trades")
        return serve_when_ready(confirmations.document_key(session, own))


class _BookRoute(ApiView):
    access = {"GET": Audience.MEMBER}

    def book(self) -> OrderBook:
        """The product's book in the latest session that lists it."""
        try:
            day = date.fromisoformat(self.kwargs["day"])
        except ValueError:
            raise Http404 from None
        listed = queries.books().filter(
            session__venue__market__code=self.kwargs["market"],
            profile=self.kwargs["profile"],
            delivery_date=day,
        )
        listed = listed.exclude(session__status=TradingSession.Status.CANCELLED)
        return get_object_or_404(listed.order_by("-pk")[:1])


class Depth(_BookRoute):
    serializer_class = DepthSerializer

    @extend_schema(summary="A product's anonymous depth", parameters=[DepthQuerySerializer])
    def get(self, request: Request, **kwargs: Any) -> Response:
        query = DepthQuerySerializer(data=request.query_params)
        query.is_valid(raise_exception=True)
        book, most = self.book(), query.validated_data["levels"]
        bids, asks = depth.ladder(book, self.actor, most)
        return self.answer({**vars(depth.summary(book)), "bids": bids, "asks": asks})


@extend_schema_view(get=extend_schema(summary="A product's anonymous trades, over all sessions"))
class AnonymousTrades(_BookRoute, ApiList):
    queryset = Trade.objects.none()
    serializer_class = AnonymousTradeSerializer

    def get_queryset(self) -> QuerySet[Trade]:
        book = self.book()
        return Trade.objects.filter(
            book__session__venue=book.session.venue,
            book__profile=book.profile,
            book__delivery_date=book.delivery_date,
        ).order_by("-pk")
