"""The kinds of document that the family takes and sends."""

from django.utils.translation import gettext_lazy as _

from interchange.entsoe.codes import namespace
from interchange.entsoe.incoming import bids, capacity, reserve_bids, schedules
from interchange.exchange.registry import Incoming, Outgoing
from portal.access import Permission

INCOMING = (
    Incoming(
        code="entsoe.bid",
        label=_("Bid"),
        root="Bid_MarketDocument",
        namespaces=(namespace("3", "bid", "7.0"), namespace("3", "bid", "7.1")),
        senders=(Permission.BID,),
        readers=(Permission.VIEW_BIDS,),
        handle=bids.take,
    ),
    Incoming(
        code="entsoe.capacity",
        label=_("Capacity"),
        root="Capacity_MarketDocument",
        namespaces=(namespace("3", "capacity", "8.0"), namespace("3", "capacity", "8.4")),
        senders=(Permission.SELL,),
        readers=(Permission.FOLLOW_SALES,),
        handle=capacity.take,
    ),
    Incoming(
        code="entsoe.schedule",
        label=_("Schedule"),
        root="Schedule_MarketDocument",
        namespaces=(namespace("2", "schedule", "5.2"),),
        senders=(Permission.NOMINATE,),
        readers=(Permission.VIEW_RIGHTS,),
        handle=schedules.take,
    ),
    Incoming(
        code="entsoe.reserve_bid",
        label=_("Reserve bid"),
        root="ReserveBid_MarketDocument",
        namespaces=(namespace("7", "reservebid", "7.2"), namespace("7", "reservebid", "7.4")),
        senders=(Permission.BID,),
        readers=(Permission.VIEW_BIDS,),
        handle=reserve_bids.take,
    ),
)

_BOTH_SIDES = (Permission.VIEW_BIDS, Permission.FOLLOW_SALES)
SPECIFICATION = Outgoing("entsoe.specification", _("Auction specification"), _BOTH_SIDES)
ALLOCATION = Outgoing("entsoe.allocation", _("Allocation result"), (Permission.VIEW_BIDS,))
TOTAL = Outgoing("entsoe.total_allocation", _("Total allocation result"), _BOTH_SIDES)
PUBLICATION = Outgoing("entsoe.publication", _("Publication of results"), _BOTH_SIDES)
RIGHTS = Outgoing("entsoe.rights", _("Rights"), (Permission.VIEW_RIGHTS,))
OUTGOING = (SPECIFICATION, ALLOCATION, TOTAL, PUBLICATION, RIGHTS)
