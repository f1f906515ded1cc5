"""What must hold afterwards. Each check yields a sentence for each breach."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from typing import Any

from django.db.models import Count, Sum

from auctions.bidding.models import BidSet
from auctions.contracts.models import Contract
from auctions.downtime.models import Downtime
from auctions.gas_bids.models import GasAllocation, GasBidSet, GasResult
from auctions.lifecycle.models import Auction, Status
from auctions.results.models import Allocation, AuctionResult
from drill.bidders import Attempt
from participants.organisations.queries import platform
from portal.audit.models import AuditEntry
from portal.documents.models import Document
from portal.notices.models import Notice
from settlement.invoicing.models import Invoice


def _content(bid_set: BidSet | GasBidSet) -> list[Any]:
    if isinstance(bid_set, BidSet):
        return bid_set.bids
    return sorted((line.quantity, line.premium) for line in bid_set.lines)


def bids(auction: Auction, attempts: Sequence[Attempt]) -> Iterator[str]:
    """The bidders' own records against the database, with the bidders' own clock."""
    attempts = [each for each in attempts if each.auction_id == auction.pk]
    sets: Any = (GasBidSet if auction.is_gas else BidSet).objects.filter(auction=auction)
    stored = {(each.organisation_id, each.version): each for each in sets}
    for each in attempts:
        found = stored.get((each.organisation_id, each.version))
        if each.version and not (found and _content(found) == each.bids):
            yield f"{auction}: an acknowledged set is lost (version {each.version})."
    by_content = {(each.organisation_id, tuple(each.bids)): each for each in attempts}
    for bid_set in stored.values():
        sent = by_content.get((bid_set.organisation_id, tuple(_content(bid_set))))
        if sent is None or sent.is_refused:
            yield f"{auction}: {bid_set} was refused or never sent, but is stored."
        elif max(sent.sent_at, bid_set.registered_at) >= auction.closes_at:
            yield f"{auction}: {bid_set} is late, but is stored."
    if Auction.objects.get(pk=auction.pk).is_cancelled:
        return
    counted = (GasAllocation if auction.is_gas else Allocation).objects.filter(auction=auction)
    if dict(counted.values_list("organisation", "bid_set__version")) != dict(sorted(stored)):
        yield f"{auction}: the sets that counted are not each bidder's last."


def result(auction: Auction) -> Iterator[str]:
    results = AuctionResult.objects.filter(auction=auction).count()
    closings = AuditEntry.objects.filter(action="auction.closed", subject=auction.code).count()
    if (results, closings) != (1, 1):
        yield f"{auction} has {results} results and was closed {closings} times."


def gas(auction: Auction, *, was_missed: bool) -> Iterator[str]:
    """Cancelled if the portal was down at its gate (RBP Art. 9.2.7), and otherwise sold once."""
    auction = Auction.objects.get(pk=auction.pk)
    was_down = was_missed or Downtime.objects.filter(auctions=auction).exists()
    if auction.status != (Status.CANCELLED if was_down else Status.CLOSED):
        yield f"{auction} is {auction.status}, and the portal was {'down' if was_down else 'up'}."
    if (results := GasResult.objects.filter(auction=auction).count()) != int(auction.is_closed):
        yield f"{auction} has {results} results."
    won = GasAllocation.objects.filter(auction=auction, allocated__gt=0)
    contracts = Contract.objects.filter(reference=auction.code)
    held = contracts.values_list("organisation", "quantity")
    if sorted(held) != sorted(won.values_list("organisation", "allocated")):
        yield f"The contracts of {auction} are not its allocations, once each."


def confirmations(auction: Auction, mails: Counter[tuple[str, str]]) -> Iterator[str]:
    title = f"Auction Result Confirmation {auction.code}"
    for allocation in Allocation.objects.filter(auction=auction):
        bidder = allocation.organisation
        documents = Document.objects.filter(organisation=bidder, title=title).count()
        notices = list(Notice.objects.filter(organisation=bidder, subject=title))
        if (documents, len(notices)) != (1, 1):
            yield f"{allocation} has {documents} confirmations and {len(notices)} notices."
        elif not mails[bidder.mail_addresses(notices[0].topic)[0], f"[Tieline] {title}"]:
            yield f"The confirmation of {allocation} was never mailed."


def invoices(auctions: Collection[Auction]) -> Iterator[str]:
    owing = Allocation.objects.filter(auction__in=auctions, due__gt=0).values_list("organisation")
    billed = Invoice.objects.filter(creditor=None).values_list("organisation")
    if set(owing.annotate(Sum("due"))) != set(billed.annotate(Sum("net"))):
        yield "The invoices do not add up to each bidder's amounts due."
    for _organisation, count in billed.annotate(count=Count("pk")).filter(count__gt=1):
        yield f"A bidder has {count} invoices for one month."
    for invoice in Invoice.objects.all():
        files = Document.objects.filter(title__contains=invoice.number, filename__endswith=".pdf")
        if files.count() != 1:
            yield f"The invoice {invoice.number} has {files.count()} PDFs."


def flagged(auction: Auction) -> Iterator[str]:
    auction = Auction.objects.get(pk=auction.pk)
    if auction.is_closed or auction.fault != "CorruptBidSet":
        yield f"{auction} holds a corrupt set, but is not set aside for that."
    told = Notice.objects.filter(organisation=platform(), subject__contains=auction.code)
    if told.count() != 1:
        yield f"The admin has {told.count()} notices of {auction}."


def downtime(missed: Collection[Auction]) -> Iterator[str]:
    for auction in missed:
        told = Notice.objects.filter(organisation=platform(), body__contains=auction.code)
        if not (Downtime.objects.filter(auctions=auction).exists() and told.exists()):
            yield f"The portal was down at the gate of {auction}, and the admin was not told."
