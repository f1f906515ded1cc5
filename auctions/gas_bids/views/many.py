"""Bidding on many auctions at once, in a grid or by file."""

import json
from dataclasses import replace
from typing import Any

from django import forms
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.utils.translation import gettext_lazy as _

from auctions.gas_bids import files, operations, queries
from auctions.gas_bids.api.serializers import GasBatchSerializer
from auctions.gas_bids.models import Channel
from auctions.gas_bids.standing import UNDER_WAY, standings
from auctions.gas_bids.submissions import Submission, by_code
from auctions.gas_bids.views.desk import Desk, Reviewing
from auctions.lifecycle import queries as lifecycle
from auctions.lifecycle.models import GAS
from portal.access import Permission
from portal.errors import Invalid, Refusal
from portal.web.pages import FormPage
from portal.web.request import PageRequest

PER_PAGE = 20  # with ten bids in each, about as many fields as a request may have


class OpenAuctions(Reviewing):
    access = Permission.VIEW_BIDS
    title = _("Gas bids")
    template_name = "auctions/gas_bids/many.html"

    def load(self) -> None:
        self.filters = queries.OpenFilters(self.request.GET, queryset=queries.open_auctions())
        self.found = self.filters.qs if self.filters.is_valid() else self.filters.qs.none()

    def get(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponse:
        organisation = self.actor.organisation
        if "export" in request.GET:
            found = list(self.found[: operations.MAX_AUCTIONS])
            return files.template_download("gas-bids", standings(organisation, found))
        page = Paginator(self.found, PER_PAGE).get_page(request.GET.get("page"))
        desks = [Desk(each, compact=True) for each in standings(organisation, list(page))]
        coming = lifecycle.under_way(GAS).filter(status__in=UNDER_WAY).exclude(status="active")
        return self._show(desks, page=page, coming=coming.order_by("opens_at", "pk")[:5])

    def post(self, request: PageRequest) -> HttpResponse:
        self.actor.require(Permission.BID)
        codes = [name.removesuffix("|seen") for name in request.POST if name.endswith("|seen")]
        auctions = queries.by_codes(codes[:PER_PAGE])
        present = standings(self.actor.organisation, [auctions[c] for c in codes if c in auctions])
        desks = [Desk(each, compact=True, posted=request.POST) for each in present]
        outcome = self.post_desks(desks, request.get_full_path())
        if isinstance(outcome, HttpResponse):
            return outcome
        # Left in, a change to an auction that has closed would refuse the batch every time.
        return self._show([desk for desk in desks if desk.is_open], problem=outcome, unsaved=True)

    def _show(self, desks: list[Desk], **context: Any) -> HttpResponse:
        context |= {"desks": desks, "filters": self.filters}
        context["may_bid"] = self.actor.can(Permission.BID)
        return self.render_to_response(self.get_context_data(**context))


class UploadForm(forms.Form):
    file = forms.FileField(label=_("Bid file"), help_text=_("Excel, OpenDocument or CSV."))


class Upload(Reviewing, FormPage):
    access = Permission.BID
    title = _("Gas bids")
    template_name = "auctions/gas_bids/upload.html"
    form_class = UploadForm
    submit_label = _("Review")
    channel = Channel.FILE

    def post(self, request: PageRequest, **kwargs: Any) -> HttpResponse:
        form = UploadForm() if "batch" in request.POST else self.get_form()
        try:
            if "batch" in request.POST:
                return self._proceed(self._reviewed())
            if form.is_valid():
                return self._proceed(self._read(form.cleaned_data["file"].read()))
        except Refusal as refusal:
            faults = [operations.described(fault, naming=True) for fault in refusal.faults]
            if not isinstance(refusal, Invalid):
                faults = [refusal.message, *(f for f in faults if refusal.message not in f)]
            return self.render_to_response(self.get_context_data(form=form, faults=faults[:100]))
        return self.form_invalid(form)

    def _read(self, content: bytes) -> list[Submission]:
        """Tied to the versions and rounds that the review is about to show."""
        found = files.read_submissions(content)
        present = standings(self.actor.organisation, [each.auction for each in found])
        return [
            replace(
                each,
                replaces=standing.version if each.replaces is None else each.replaces,
                round=standing.upcoming.number,
            )
            for each, standing in zip(found, present, strict=True)
        ]

    def _reviewed(self) -> list[Submission]:
        try:
            batch = GasBatchSerializer(data=json.loads(self.request.POST["batch"]))
        except (ValueError, RecursionError):
            batch = GasBatchSerializer(data={})
        if not batch.is_valid():
            raise Invalid.at("file", _("The review was damaged. Upload the file again."))
        return by_code(batch.validated_data["auctions"])

    def _proceed(self, submissions: list[Submission]) -> HttpResponse:
        items = [
            {
                "auction": each.auction.code,
                "bids": each.entries,
                "replaces": each.replaces,
                "round": each.round,
                "roll_over": each.roll_over,
            }
            for each in submissions
        ]
        batch = json.dumps({"auctions": items}, default=lambda number: format(number, "f"))
        return self.proceed(submissions, {"batch": batch}, "gas-receipts")
