"""A gas trader who works by Edig@s: its limit comes as CRELIM, and its bids go as AUCBID."""

from datetime import timedelta

from auctions.gas.demo import operators
from auctions.gas.models import Mechanism, Runtime
from auctions.gas_bids.queries import open_auctions
from auctions.lifecycle.models import Auction
from interchange.edigas import codes
from interchange.edigas.codes import V6
from interchange.edigas.incoming import bids, limits
from interchange.edigas.outgoing import writing
from interchange.edigas.outgoing.writing import Party
from interchange.exchange.models import Channel
from interchange.exchange.operations import receive
from interchange.exchange.xml import Part, field, group
from participants.organisations.models import Membership
from participants.organisations.queries import platform
from portal.demo.dataset import Demo
from trading.secondary.demo import traders


def today(demo: Demo) -> None:
    trader, seller = traders()[0], operators()[0]
    year = writing.interval(demo.now - timedelta(days=1), demo.now + timedelta(days=365))
    limit = group(
        limits.LIMIT,
        field("identification", "LIMIT-1"),
        field("framework_Reference.identification", "FRAMEWORK-1"),
        field(V6.status, codes.ACTIVE),
        field(V6.currency, "EUR"),
        field(limits.AMOUNT, 2_000_000),
        field(limits.PERIOD, year),
    )
    party = group(limits.PARTY, writing.eic("identification", trader.organisation.eic), limit)
    _send(seller, codes.LIMITS, "CreditLimit_Document", "ANR", "CRELIM-1", year, party)

    priced = open_auctions().filter(mechanism=Mechanism.UNIFORM_PRICE, gas__runtime=Runtime.FREE)
    for auction in priced.filter(seller=seller.organisation, gas__is_bundled=False)[:1]:
        _bid(trader, auction, "AUCBID-1", "KW1")
        _bid(trader, auction, "AUCBID-2", "KW2")  # refused: the wrong unit


def _bid(trader: Membership, auction: Auction, name: str, unit: str) -> None:
    content = [
        field(V6.reference, auction.code),
        field(V6.reference_code, codes.AUCTION),
        field(bids.BIDDER, "DESK-1"),
        field(V6.currency, auction.currency),
        field(V6.unit("quantity"), unit),
        field(bids.QUANTITY, 4000),
        field(bids.PRICE, "0.015"),
        field(V6.status, codes.ACTIVE),
    ]
    period = writing.interval(auction.period_start, auction.period_end)
    _send(trader, V6.bids, "AuctionBid_Document", "ALN", name, period, content)


def _send(
    actor: Membership, namespace: str, root: str, code: str, name: str, period: str, content: Part
) -> None:
    written = writing.document(
        namespace,
        root,
        content,
        code=code,
        identification=name,
        validity=period,
        issuer=Party.of(actor.organisation),
        recipient=Party(platform().eic, codes.PLATFORM),
    )
    receive(actor=actor, body=written.body, channel=Channel.API)
