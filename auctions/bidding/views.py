from itertools import zip_longest
from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from auctions.bidding import files, operations, queries
from auctions.bidding.models import BidSet, PackedBids, in_reading_order
from auctions.bidding.serializers import written
from auctions.bidding.words import WORDS
from auctions.lifecycle.models import Auction, Status
from auctions.lifecycle.views import AuctionColumn, AuctionPage
from participants.organisations.models import Organisation
from portal import time
from portal.access import Permission
from portal.languages.retelling import retell
from portal.spreadsheets.writing import XLSX_TYPE
from portal.web.downloads import download
from portal.web.lists import CodeColumn, ListPage, MoneyColumn, NumberColumn, Table, WhenColumn
from portal.web.request import PageRequest


def template_download(organisation: Organisation, auction: Auction) -> HttpResponse:
    current = queries.current(organisation, auction)
    content = files.write_template(
        code=auction.code,
        slots=auction.slots,
        zone=auction.zone,
        offered=auction.known_offer,
        currency=auction.currency,
        bids=in_reading_order(current.bids) if current else (),
    )
    return download(content, filename=f"{auction.code}.xlsx", content_type=XLSX_TYPE)


def _standing(organisation: Organisation, auction: Auction) -> dict[str, Any]:
    """The registered bids' receipts, and what they could cost against today's limit."""
    current = queries.current(organisation, auction)
    receipts = queries.versions(organisation, auction).defer("packed")
    bids = current.bids if current else []
    return {
        "auction": auction,
        "current": current,
        "receipts": receipts.select_related("registered_by", "auction")[:6],
        "assessment": operations.assess(organisation, auction, bids),
    }


def bids_panel(request: PageRequest, auction: Auction) -> dict[str, Any] | None:
    organisation = request.actor.organisation
    if auction.next_transition_at is None:
        return None
    context = _standing(organisation, auction)
    current = context["current"]
    if auction.is_shadow and current is None:
        return None
    may_bid = (
        request.actor.can(Permission.BID) and organisation.is_approved and not auction.is_shadow
    )
    return {
        **context,
        "may_bid": may_bid,
        "is_pre_bidding": auction.status in (Status.SETTING, Status.SET),
        "template_url": reverse("bid-template", args=[auction.code]),
        "grid": {
            **grid_of(auction, current),
            "editable": may_bid and auction.takes_bids(time.now()),
            "closesAt": auction.closes_at.timestamp() * 1000,
            "bidsUrl": reverse("api-bids", args=[auction.code]),
            "checkUrl": reverse("api-bids-check", args=[auction.code]),
        },
    }


def grid_of(auction: Auction, current: PackedBids | None) -> dict[str, Any]:
    """What the bid panel's script needs to draw a set."""
    return {
        "slots": [
            {"label": retell(slot.label), "offered": offered}
            for slot, offered in zip_longest(auction.slots, auction.known_offer)
        ],
        "bids": written(current.bids) if current else [],
        "version": current.version if current else 0,
        "mostPerSlot": auction.bids_per_slot,
        "currency": auction.currency,
        "words": WORDS,
    }


class Standing(AuctionPage):
    """The part of the bid panel that refreshes itself."""

    access = Permission.VIEW_BIDS
    template_name = "auctions/bidding/standing.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return _standing(self.actor.organisation, self.auction)


class Receipt(AuctionPage):
    access = Permission.VIEW_BIDS
    template_name = "auctions/bidding/receipt.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        versions = queries.versions(self.actor.organisation, self.auction)
        bid_set = get_object_or_404(versions, version=kwargs["version"])
        self.title = _("Receipt %s") % bid_set.receipt
        return super().get_context_data(
            bid_set=bid_set,
            versions=versions.defer("packed").select_related("auction"),
            bids=[
                (self.auction.slots[slot - 1], price, quantity)
                for slot, price, quantity in in_reading_order(bid_set.bids)
            ],
        )


class Template(AuctionPage):
    sends_file = True
    access = Permission.VIEW_BIDS

    def get(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponse:
        return template_download(self.actor.organisation, self.auction)


class BidSetTable(Table):
    auction = AuctionColumn()
    auction__status = tables.Column(_("Status"))
    receipt = CodeColumn(_("Last receipt"), linkify=True)
    registered_at = WhenColumn(_("Registered"))
    bid_count = NumberColumn(_("Bids"))
    obligation = MoneyColumn(_("Maximum obligation"))


class MyBids(ListPage):
    access = Permission.VIEW_BIDS
    title = _("My bids")
    lead = _("Your organisation's last set in each auction. Nobody else can see an open one.")
    table_class = BidSetTable
    filterset_class = queries.BidSetFilters
    empty_text = _("You have not bid yet. Open an auction to enter bids.")

    def rows(self) -> QuerySet[BidSet]:
        return queries.own_sets(self.actor.organisation)
