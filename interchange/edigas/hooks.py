from functools import partial
from string import ascii_lowercase, ascii_uppercase

from django.utils.translation import gettext_lazy as _

from auctions.lifecycle.commodities import GAS, only
from interchange.edigas import codes, jobs, views
from interchange.edigas.codes import V5, V6, Edition
from interchange.edigas.incoming import bids, limits, offers, reading, surrenders, transfers
from interchange.edigas.outgoing.acknowledgements import acknowledge
from interchange.exchange import registry
from interchange.exchange.registry import Family, Incoming, Outgoing
from portal.access import Audience
from portal.access import Permission as May
from portal.jobs import outbox
from portal.web import panels
from trading.linepack.allocating import ALLOCATED

PANEL = "interchange/edigas/panel.html"


def _register(
    edition: Edition,
    namespaces: list[str],
    incoming: tuple[Incoming, ...] = (),
    outgoing: tuple[Outgoing, ...] = (),
) -> None:
    """Each edition is a family, so that even a broken document is answered in its own."""
    bid = Incoming(
        f"{edition.family}.bid",
        _("Gas bid, AUCBID"),
        "AuctionBid_Document",
        (edition.bids,),
        senders=(May.BID,),
        readers=(May.VIEW_BIDS,),
        handle=bids.take_bid,
    )
    readers = (May.VIEW_BIDS, May.FOLLOW_SALES)
    results = Outgoing(f"{edition.family}.results", _("Gas results, AUCRES"), readers)
    registry.register(
        Family(
            code=edition.family,
            label=f"Edig@s {edition.number}",
            namespaces=tuple(namespaces),
            read_header=reading.read_header,
            acknowledge=partial(acknowledge, edition),
            incoming=(bid, *incoming),
            outgoing=(results, *outgoing),
        )
    )


# After the common part, 6.1's namespaces go on with a capital and 5.1's without.
_register(
    V6,
    [codes.ROOT + letter for letter in ascii_uppercase],
    incoming=(
        Incoming(
            "edigas.offer",
            _("Gas offers, OFFCAP"),
            "SoOfferedCapacity_Document",
            (codes.OFFERS,),
            senders=(May.SELL,),
            readers=(May.FOLLOW_SALES,),
            handle=offers.take_offers,
        ),
        Incoming(
            "edigas.limit",
            _("Financial limits, CRELIM"),
            "CreditLimit_Document",
            (codes.LIMITS,),
            senders=(May.SET_LIMITS,),
            readers=(),
            handle=limits.take_limits,
        ),
        Incoming(
            "edigas.surrender-decision",
            _("Decision on a surrender, SURCAP"),
            "SurrenderCapacity_Document",
            (codes.SURRENDERS,),
            senders=(May.SELL,),
            readers=(May.FOLLOW_SALES,),
            handle=surrenders.take_decision,
            when=surrenders.is_decision,
        ),
        Incoming(
            "edigas.surrender",
            _("Surrender, SURCAP"),
            "SurrenderCapacity_Document",
            (codes.SURRENDERS,),
            senders=(May.SURRENDER,),
            readers=(May.VIEW_RIGHTS,),
            handle=surrenders.take_request,
        ),
        Incoming(
            "edigas.transfer",
            _("Transfer advice, TRAADV"),
            "TransferAdvice_Document",
            (codes.TRANSFERS,),
            senders=(May.TRADE_BILATERALLY, May.TRADE_ANONYMOUSLY),
            readers=(May.VIEW_RIGHTS,),
            handle=transfers.take_advice,
        ),
    ),
    outgoing=(
        Outgoing(jobs.LINEPACK, _("Linepack, NOMINT"), (May.FOLLOW_SALES,), optional=False),
        Outgoing(
            jobs.OFFERED, _("Gas capacity on offer, MAOCAP"), (May.VIEW_BIDS, May.FOLLOW_SALES)
        ),
    ),
)
_register(V5, ["urn:easeegas.eu:edigas:", *(codes.ROOT + letter for letter in ascii_lowercase)])

outbox.subscribe("auction.closed", jobs.send_results)
outbox.subscribe(ALLOCATED, jobs.send_linepack)
for _event in ("set", "pending", "pitstop", "cancelled"):
    outbox.subscribe(f"auction.{_event}", jobs.send_offer)
panels.add("auction", PANEL, only(GAS, views.auction_panel), Audience.MEMBER, order=90)
panels.add("trade", PANEL, views.trade_panel, Audience.MEMBER)
panels.add("linepack", PANEL, views.linepack_panel, Audience.MEMBER)
