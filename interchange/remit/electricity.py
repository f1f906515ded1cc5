"""Electricity capacity, as the ENTSO-E documents that the member can also fetch one by one."""

from collections.abc import Iterator

from auctions.network.queries import operated_by
from auctions.results import queries as results
from auctions.rights import queries as rights_queries
from interchange.entsoe.outgoing import allocations, bids
from interchange.entsoe.outgoing.rights import rights
from interchange.exchange.documents import Document
from interchange.remit.archives import zipped
from interchange.remit.queries import MAX_DOCUMENTS, Window, at_most
from participants.organisations.models import Membership, Organisation
from participants.organisations.roles import Kind


def write_archive(actor: Membership, window: Window) -> bytes:
    own = actor.organisation
    documents = _of_operator if own.kind == Kind.SYSTEM_OPERATOR else _of_bidder
    return zipped({name: document.body for name, document in documents(own, window)})


def _of_bidder(own: Organisation, window: Window) -> Iterator[tuple[str, Document]]:
    """Files are named by auction, because one of the bidder's documents may cover several."""
    real = results.allocations(own).filter(auction__is_practice=False)
    closed = at_most(MAX_DOCUMENTS, real.filter(**window.on("auction__result__published_at")))
    issued = at_most(MAX_DOCUMENTS, rights_queries.documents(own).filter(**window.on("issued_at")))
    for auction in (allocation.auction for allocation in reversed(closed)):
        yield f"BID-{auction.code}.xml", bids.closed_bids(own, auction)
        result = allocations.allocation_result(own, auction)
        yield result.filename, result
    for document in map(rights, reversed(issued)):
        yield document.filename, document


def _of_operator(own: Organisation, window: Window) -> Iterator[tuple[str, Document]]:
    sold = results.results().filter(
        auction__border__in=operated_by(own),
        auction__is_practice=False,
        **window.on("published_at"),
    )
    for result in reversed(at_most(MAX_DOCUMENTS, sold)):
        total = allocations.total_allocation(own, result.auction)
        yield total.filename, total
