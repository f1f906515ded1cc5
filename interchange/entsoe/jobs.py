"""Sends documents to the members who want them. Jobs, so that no gate waits for any of it."""

from collections.abc import Callable

from django.db.models import Q

from auctions.lifecycle.models import Auction
from auctions.lifecycle.queries import auctions
from auctions.results.models import Allocation
from auctions.rights.models import RightsDocument
from interchange.entsoe import kinds
from interchange.entsoe.outgoing import allocations, public
from interchange.entsoe.outgoing.rights import rights
from interchange.exchange.documents import Document
from interchange.exchange.operations import send
from interchange.exchange.queries import subscribers
from interchange.exchange.registry import Outgoing
from participants.organisations.models import Organisation
from portal.jobs.queue import enqueue

WRITERS: dict[str, Callable[[Organisation, Auction], Document]] = {
    kinds.SPECIFICATION.code: public.specification,
    kinds.PUBLICATION.code: public.publication,
    kinds.ALLOCATION.code: allocations.allocation_result,
    kinds.TOTAL.code: allocations.total_allocation,
}
AT_ONCE = 20  # documents in one job, which has a time limit


def send_specification(*, auction_id: int) -> None:
    if auction := auctions().filter(pk=auction_id, is_practice=False).first():
        _queue(kinds.SPECIFICATION, auction, Q())


def send_results(*, auction_id: int) -> None:
    if auction := auctions().filter(pk=auction_id).first():
        bidders = Q(pk__in=Allocation.objects.filter(auction=auction).values("organisation"))
        _queue(kinds.ALLOCATION, auction, bidders)
        if not auction.is_practice:
            _queue(kinds.TOTAL, auction, bidders | Q(pk__in=auction.border.operator_ids))
            _queue(kinds.PUBLICATION, auction, Q())


def _queue(kind: Outgoing, auction: Auction, concerned: Q) -> None:
    ids = list(subscribers(kind.code).filter(concerned).values_list("pk", flat=True))
    for first in range(0, len(ids), AT_ONCE):
        enqueue(send_to, kind=kind.code, auction_id=auction.pk, ids=ids[first : first + AT_ONCE])


def send_to(*, kind: str, auction_id: int, ids: list[int]) -> None:
    auction = auctions().get(pk=auction_id)
    if auction.is_cancelled and kind != kinds.SPECIFICATION.code:
        return  # since it closed: its results are void
    for organisation in Organisation.objects.filter(pk__in=ids).order_by("pk"):
        summary = f"{auction.code}, {auction.period_label}"
        send(organisation, kind, WRITERS[kind](organisation, auction), summary, auction)


def send_rights(*, kind: str, source: str) -> None:
    found = RightsDocument.objects.filter(
        kind=kind, source=source, organisation__in=subscribers(kinds.RIGHTS.code)
    )
    for each in found.select_related("organisation", "border__market").order_by("pk"):
        summary = f"{each.get_kind_display()} {source}, {each.period_label}"
        send(each.organisation, kinds.RIGHTS.code, rights(each), summary, each)
