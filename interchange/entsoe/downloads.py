"""An auction's documents, as its page and the API offer them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from auctions.lifecycle.models import Auction
from auctions.rights import queries as rights_queries
from interchange.entsoe import kinds
from interchange.entsoe.outgoing import allocations, bids, public
from interchange.entsoe.outgoing.rights import rights
from interchange.exchange.documents import Document
from participants.organisations.models import Membership
from portal.access import Access, Audience, Permission
from portal.errors import Forbidden

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise


@dataclass(frozen=True)
class Download:
    name: str  # in its address
    label: "StrOrPromise"
    access: Access
    write: Callable[[Any, Auction], Document]  # takes the actor, which is None for the public

    @property
    def route(self) -> str:
        return f"entsoe-{self.name}"

    def serve(self, actor: Membership | None, auction: Auction) -> HttpResponse:
        return self.write(actor, auction).download()


def _own_bids(actor: Membership, auction: Auction) -> Document:
    ended = auction.is_closed or auction.is_cancelled
    return (bids.closed_bids if ended else bids.draft)(actor.organisation, auction)


def _total(actor: Membership, auction: Auction) -> Document:
    if not any(map(actor.can, kinds.TOTAL.readers)):
        raise Forbidden(_("Your role does not allow this."))
    return allocations.total_allocation(actor.organisation, auction)


SPECIFICATION = Download(
    "specification",
    kinds.SPECIFICATION.label,
    Audience.PUBLIC,
    lambda actor, auction: public.specification(None, auction),
)
PUBLICATION = Download(
    "publication",
    kinds.PUBLICATION.label,
    Audience.PUBLIC,
    lambda actor, auction: public.publication(None, auction),
)
BIDS = Download("bids", gettext_lazy("My bids"), Permission.VIEW_BIDS, _own_bids)
ALLOCATION = Download(
    "allocation",
    kinds.ALLOCATION.label,
    Permission.VIEW_BIDS,
    lambda actor, auction: allocations.allocation_result(actor.organisation, auction),
)
TOTAL = Download("total-allocation", kinds.TOTAL.label, Audience.MEMBER, _total)
ALL = (SPECIFICATION, PUBLICATION, BIDS, ALLOCATION, TOTAL)


def serve_rights(actor: Membership, pk: int) -> HttpResponse:
    return rights(get_object_or_404(rights_queries.documents(actor.organisation), pk=pk)).download()
