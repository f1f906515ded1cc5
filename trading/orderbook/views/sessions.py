"""A session's own page, signing for it, and the platform's timetable."""

from itertools import islice
from typing import Any

from django import forms
from django.conf import settings
from django.forms import model_to_dict
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse_lazy
from django.utils.translation import gettext_lazy as _

from participants.access import proxy
from participants.access.views.base import ConfirmPage
from portal import time
from portal.access import Audience, Permission
from portal.documents.queries import by_key
from portal.markets.models import Market
from portal.web.pages import FormPage, Page
from trading.orderbook import confirmations, depth, queries, sessions, signing, venues
from trading.orderbook.models import Signature, Venue
from trading.orderbook.views.forms import EndForm, SigningForm, TimetableForm

UPCOMING = 7


class _SessionPage(Page):
    def load(self) -> None:
        self.session = get_object_or_404(queries.sessions(), pk=self.kwargs["pk"])


class SessionDetail(_SessionPage):
    access = Audience.MEMBER
    template_name = "trading/orderbook/session.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        session, own = self.session, self.actor.organisation_id
        self.title = str(session)
        context = {"summaries": [depth.summary(book) for book in session.books.all()]}
        extra: dict[str, Any] = {}
        if self.actor.can(Permission.VIEW_BIDS):
            extra["positions"] = queries.positions(confirmations.fills_of(session, own))[::-1]
            extra["document"] = by_key(confirmations.document_key(session, own))
        if self.actor.can(Permission.VIEW_BIDS) or self.actor.is_platform:
            extra["signatures"] = queries.signatures(session)
        return super().get_context_data(session=session, **context, **extra)


class Sign(_SessionPage, FormPage):
    access = Permission.BID
    template_name = "trading/orderbook/sign.html"
    form_class = SigningForm
    title = _("Sign for the session")
    lead = _("You sign once. No order in this session asks for it again.")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        challenge = signing.challenge(actor=self.actor, session=self.session)
        options = signing.passkey_options(self.actor, challenge)
        return super().get_context_data(
            **kwargs,
            session=self.session,
            statement=signing.statement(self.actor, self.session),
            challenge=challenge,
            passkey={"request_options": options} if options else None,
            takes_certificates=bool(settings.TIELINE_CERTIFICATE_SECRET),
        )

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        actor, session = self.actor, self.session
        if data["method"] == Signature.Method.PASSKEY:
            proof = {"challenge": data["challenge"], "credential": data["credential"]}
            signing.sign_with_passkey(actor=actor, session=session, **proof)
        elif data["method"] == Signature.Method.CERTIFICATE:
            presented = proxy.client_certificate(self.request)
            signing.sign_with_certificate(actor=actor, session=session, presented=presented)
        else:
            signing.sign_with_password(actor=actor, session=session, password=data["password"])
        product = self.request.GET.get("product")
        book = next((each for each in session.books.all() if each.product == product), None)
        return self.done(_("You have signed for this session."), book or session.venue)


class SessionEnd(_SessionPage, ConfirmPage):
    access = Permission.MANAGE_AUCTIONS
    form_class = EndForm
    title = _("End this session")
    submit_label = _("End the session")
    consequences = [
        _("Every open order expires at once, and its credit is released. Trades stand."),
        _("The session cannot be reopened. Trading resumes with the next one on the timetable."),
    ]

    def load(self) -> None:
        super().load()
        self.lead = f"{self.session.venue}, {self.session.hours_label}"
        self.cancel_url = self.session.get_absolute_url()

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        sessions.end_session(actor=self.actor, session=self.session, reason=data["reason"])
        return self.done(_("The session has ended."), self.session)


class _TimetablePage(FormPage):
    access = Permission.MANAGE_MARKETS
    form_class = TimetableForm
    cancel_url = reverse_lazy("order-book")


class VenueNew(_TimetablePage):
    title = _("New order book")
    lead = _("Members trade once their participation agreement covers the market.")
    submit_label = _("Start the timetable")

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form()
        form.fields["market"] = forms.ModelChoiceField(
            Market.objects.exclude(pk__in=Venue.objects.values("market")).order_by("name"),
            label=_("Market"),
            help_text=_("Add one under Markets, if it is not here."),
        )
        form.order_fields(["market"])
        return form

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        venue = venues.create_venue(actor=self.actor, **data)
        return self.done(_("The order book is set up."), "order-book-timetable", venue.market.code)


class Timetable(_TimetablePage):
    template_name = "trading/orderbook/timetable.html"
    lead = _("A session that has opened keeps its hours and products. Limits bind new orders.")
    submit_label = _("Save timetable")

    def load(self) -> None:
        self.venue = get_object_or_404(queries.venues(), market__code=self.kwargs["market"])
        self.title = _("Timetable of %s") % self.venue
        self.initial = model_to_dict(self.venue)
        self.upcoming = list(islice(sessions.upcoming(self.venue, time.now()), UPCOMING))

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        venues.change_venue(actor=self.actor, venue=self.venue, **data)
        return self.done(_("The timetable is saved."), self.request.path)
