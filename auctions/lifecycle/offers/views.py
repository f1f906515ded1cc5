import hashlib
from collections.abc import Sequence
from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _

from auctions.lifecycle import queries
from auctions.lifecycle.forms import MegawattsField
from auctions.lifecycle.models import Specification
from auctions.lifecycle.offers import files, operations
from auctions.lifecycle.offers.capacity import FIGURES, Figures
from auctions.lifecycle.specification import MAX_NOTES
from auctions.lifecycle.views import AuctionPage
from auctions.network.operations import require_seller
from portal import formats, time
from portal.access import Audience, Permission
from portal.web.pages import FormPage

_COLUMNS = {
    "ntc": _("NTC"),
    "nominated": _("Net nominations"),
    "reserved": _("Still to nominate"),
    "schedules": _("Other net schedules"),
    "security_limit": _("Security limit"),
}


def _figure_field(label: Any, help_text: Any) -> MegawattsField:
    widget = forms.Textarea({"rows": 2})
    return MegawattsField(label=label, required=False, help_text=help_text, widget=widget)


class OfferForm(forms.Form):
    offered = _figure_field(
        _("Offered capacity (MW)"), _("Leave this empty to compute the offer from an NTC.")
    )
    ntc = _figure_field(
        _("NTC (MW)"),
        _("The portal takes off net nominations, and rights that can still be nominated."),
    )
    schedules = _figure_field(
        _("Net schedules made elsewhere (MW)"), _("Below zero where they run the other way.")
    )
    security_limit = _figure_field(
        _("Security limit (MW)"), _("The operators' assessment. The offer never exceeds it.")
    )
    file = forms.FileField(
        label=_("Or a file"), required=False, help_text=_("Its columns replace the fields above.")
    )
    note = forms.CharField(label=_("Public note"), required=False, max_length=MAX_NOTES)
    previewed = forms.CharField(required=False, widget=forms.HiddenInput)


def _as_text(figures: Figures) -> dict[str, str]:
    def text(values: Sequence[int]) -> str:
        return "; ".join(map(str, values[:1] if len(set(values)) == 1 else values))

    return {name: text(getattr(figures, name)) for name in FIGURES}


def _breakdown(version: Specification, earlier: Sequence[int]) -> dict[str, Any]:
    """The version slot by slot, beside the offer that it replaces."""
    columns = {label: mws for name, label in _COLUMNS.items() if (mws := getattr(version, name))}
    rows = [
        {
            "slot": slot,
            "parts": [values[index] for values in columns.values()],
            "offered": version.offered[index],
            "earlier": earlier[index] if earlier else None,
        }
        for index, slot in enumerate(version.auction.slots)
    ]
    return {"version": version, "headings": list(columns), "rows": rows, "earlier": earlier}


class Offer(AuctionPage, FormPage):
    """Publishes only what it has just previewed."""

    access = Permission.SELL
    template_name = "auctions/lifecycle/offer.html"
    form_class = OfferForm

    def load(self) -> None:
        super().load()
        require_seller(self.actor, self.auction.border)
        operations.require_offer_open(self.auction, time.now())
        self.title, self.cancel_url = _("Offered capacity"), self.auction.get_absolute_url()
        self.figures = Figures.of(queries.specifications(self.auction).first())
        self.initial = _as_text(self.figures)

    def get(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponse:
        if "template" in request.GET:
            return files.template(self.auction, self.figures)
        return super().get(request, *args, **kwargs)

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        figures = Figures(**self._columns(data))
        new = operations.check_offer(actor=self.actor, auction=self.auction, figures=figures)
        digest = hashlib.sha256(repr((new.version, new.offered)).encode()).hexdigest()
        source, _colon, previewed = data["previewed"].partition(":")
        uploaded = data["file"] or (source == Specification.Source.FILE and previewed == digest)
        source = Specification.Source.FILE if uploaded else Specification.Source.ENTERED
        if "publish" in self.request.POST and previewed == digest:
            operations.publish_offer(
                actor=self.actor,
                auction=self.auction,
                figures=figures,
                note=data["note"],
                source=source,
            )
            message = _("Version %(version)d of the offer is published: %(offer)s.")
            return self.done(
                message % {"version": new.version, "offer": self.auction.offered_label},
                self.auction,
            )
        shown = {**_as_text(figures), "note": data["note"], "previewed": f"{source}:{digest}"}
        preview = _breakdown(new, self.auction.known_offer)
        return self.render_to_response(self.get_context_data(form=OfferForm(shown), **preview))

    def _columns(self, data: dict[str, Any]) -> dict[str, Sequence[int]]:
        typed = {name: data[name] for name in FIGURES}
        if not data["file"]:
            return typed
        read = files.read_figures(data["file"].read(), self.auction)
        if "offered" in read:
            return {**read}
        return {**typed, **read, "offered": () if "ntc" in read else typed["offered"]}


class Version(AuctionPage):
    access = Audience.PUBLIC
    template_name = "auctions/lifecycle/specification.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        versions = queries.specifications(self.auction)
        version = get_object_or_404(versions, version=kwargs["version"])
        earlier = versions.filter(version=version.version - 1).first()
        self.title = _("Specification, version %s") % formats.number(version.version)
        return super().get_context_data(**_breakdown(version, earlier.offered if earlier else []))
