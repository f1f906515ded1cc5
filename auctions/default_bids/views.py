from collections import defaultdict
from typing import Any

import django_tables2 as tables
from django import forms
from django.db.models import QuerySet
from django.http import HttpResponse
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from auctions.bidding import queries as bid_queries
from auctions.bidding.models import in_reading_order
from auctions.bidding.views import grid_of
from auctions.bidding.words import WORDS
from auctions.default_bids import operations, placing, queries
from auctions.default_bids.models import DefaultBids
from auctions.default_bids.slots import sample_auction
from auctions.lifecycle.models import Auction, Status
from auctions.lifecycle.queries import under_way
from auctions.network.queries import borders
from portal import time
from portal.access import Permission
from portal.money import from_cents
from portal.web.downloads import table_download
from portal.web.forms import DayField
from portal.web.lists import Action, ListPage, NumberColumn, StatusColumn, Table
from portal.web.pages import FormPage, Page
from portal.web.request import PageRequest

_WORDS = {
    **WORDS,
    "submitTitle": _("Save these default bids?"),
    "obligation": _("Could cost, in each auction"),
    "binding": _(
        "They become your bids at each gate that opens from now on, and are binding when it "
        "closes. Auctions that are already open keep their bids."
    ),
    "withdrawText": _("None will be placed from now on. Bids in open auctions stand."),
    "receipt": _("Your default bids are saved. Receipt {receipt}."),
    "withdrawn": _("Your default bids are withdrawn. Receipt {receipt}."),
}


class DefaultBidsTable(Table):
    number = NumberColumn(_("No."))
    name = tables.Column(_("Product"), linkify=True, attrs={"td": {"class": "code"}})
    border__direction = tables.Column(_("Direction"))
    validity = tables.Column(_("Delivery days"))
    bid_count = NumberColumn(_("Bids"))
    status = StatusColumn(_("Status"))


class DefaultBidsList(ListPage):
    access = Permission.VIEW_BIDS
    title = _("Default bids")
    lead = _("They are placed for you at each gate opening. Nobody else can see them.")
    table_class = DefaultBidsTable
    filterset_class = queries.DefaultBidFilters
    empty_text = _("Set default bids to take part in a product's auctions without being here.")

    def rows(self) -> QuerySet[DefaultBids]:
        return queries.own(self.actor.organisation)

    def actions(self) -> list[Action]:
        new = Action(_("New default bids"), reverse("default-bids-new"))
        return [new] if self.actor.can(Permission.BID) else []


class ValidityForm(forms.Form):
    valid_from = DayField(
        label=_("First delivery day"), required=False, help_text=_("Empty: at once.")
    )
    valid_until = DayField(
        label=_("Last delivery day"), required=False, help_text=_("Empty: until you end them.")
    )


class DefaultBidsNew(FormPage):
    access = Permission.BID
    title = _("New default bids")
    lead = _("Choose the auctions first. You enter the bids next.")
    form_class = ValidityForm
    submit_label = _("Continue")
    cancel_url = reverse_lazy("default-bids-list")

    def get_form(self, form_class: Any = None) -> Any:
        self.borders = {str(border.pk): border for border in borders()}
        choices = [
            (
                f"{border.direction} · {border.market}",
                [(f"{pk}:{t.key}", f"{border} · {t.label}") for t in queries.targets(border)],
            )
            for pk, border in self.borders.items()
        ]
        form = super().get_form()
        form.fields["product"] = forms.ChoiceField(
            label=_("Product"), choices=choices, initial=self.request.GET.get("product")
        )
        form.order_fields(["product"])
        return form

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        border, _colon, product = data.pop("product").partition(":")
        defaults = operations.create_default_bids(
            actor=self.actor, border=self.borders[border], product=product, **data
        )
        return self.done(_("Now enter the bids, or load them from a file."), defaults)


class _DefaultBidsPage(Page):
    cancel_url: Any

    def load(self) -> None:
        self.defaults = queries.by_number(self.actor.organisation, self.kwargs["number"])
        self.title = _("Default bids for %s") % self.defaults
        self.lead = f"{self.defaults.border.direction} · {self.defaults.validity}"
        self.cancel_url = self.defaults.get_absolute_url()


class Standing(_DefaultBidsPage):
    """The part of the page that refreshes itself."""

    access = Permission.VIEW_BIDS
    template_name = "auctions/default_bids/standing.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        defaults = self.defaults
        waiting = under_way().filter(
            border=defaults.border, status__in=[Status.SETTING, Status.SET]
        )
        coming = [
            auction
            for auction in waiting.filter(product=defaults.product.partition("-")[2])
            if auction.product_key == defaults.product
            and defaults.covers(auction.period_start.astimezone(auction.zone).date())
        ]
        return super().get_context_data(
            defaults=defaults,
            receipts=queries.versions(defaults).defer("packed")[:6],
            coming=[] if defaults.ended_at else coming[:4],
            **kwargs,
        )


class DefaultBidsDetail(Standing):
    template_name = "auctions/default_bids/detail.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        defaults = self.defaults
        may_bid = self.actor.can(Permission.BID) and not defaults.ended_at
        grid = {
            **grid_of(sample_auction(defaults, time.now()), defaults.current),
            "editable": may_bid,
            "words": _WORDS,
            "bidsUrl": reverse("api-default-bids-set", args=[defaults.number]),
            "checkUrl": reverse("api-default-bids-check", args=[defaults.number]),
        }
        if defaults.is_base:
            grid["slots"][0]["label"] = _("Whole period")
        template_url = reverse("default-bids-file", args=[defaults.number])
        return super().get_context_data(grid=grid, may_bid=may_bid, template_url=template_url)


class File(_DefaultBidsPage):
    """A bid file in wide form, with times of day and no dates."""

    access = Permission.VIEW_BIDS

    def get(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponse:
        sample, current = sample_auction(self.defaults, time.now()), self.defaults.current
        figures: defaultdict[int, list[Any]] = defaultdict(list)
        for slot, cents, quantity in in_reading_order(current.bids if current else []):
            figures[slot] += [from_cents(cents), quantity]
        header = ["Slot", "Start"]
        for n in range(1, max(map(len, figures.values()), default=0) // 2 + 3):
            header += [f"Price {n} ({sample.currency}/MWh)", f"Quantity {n} (MW)"]
        rows = [
            [slot.number, f"{slot.start.astimezone(sample.zone):%H:%M}", *figures[slot.number]]
            for slot in sample.slots
        ]
        name = f"default-bids-{self.defaults.border}-{self.defaults.product}"
        return table_download(name, header, rows)


class Validity(_DefaultBidsPage, FormPage):
    access = Permission.BID
    form_class = ValidityForm

    def get_initial(self) -> dict[str, Any]:
        return {"valid_from": self.defaults.valid_from, "valid_until": self.defaults.valid_until}

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.change_validity(actor=self.actor, defaults=self.defaults, **data)
        return self.done(_("The delivery days are saved."), self.defaults)


class End(_DefaultBidsPage, FormPage):
    access = Permission.BID
    submit_label = _("End default bids")
    dangerous = True

    def load(self) -> None:
        super().load()
        self.lead = _("No later gate will take them. Bids in auctions that are open stand.")

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.end_default_bids(actor=self.actor, defaults=self.defaults)
        return self.done(_("The default bids have ended."), "default-bids-list")


def waiting_panel(request: PageRequest, auction: Auction) -> dict[str, Any] | None:
    """Before a gate opens: whether the viewer's default bids will be placed."""
    if auction.status not in (Status.SETTING, Status.SET):
        return None
    organisation = request.actor.organisation
    due = placing.due_in(auction, time.now()).get(organisation, [])
    if not (due or auction.is_shadow) or bid_queries.versions(organisation, auction).exists():
        return None
    return {"auction": auction, "count": len(due)}
