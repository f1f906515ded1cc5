from auctions.lifecycle.commodities import ELECTRICITY, only
from interchange.entsoe import acknowledgement, codes, jobs, kinds, views
from interchange.exchange import registry
from portal.access import Audience, Permission
from portal.jobs import outbox
from portal.web import panels

registry.register(
    registry.Family(
        code="entsoe",
        label="ENTSO-E",
        namespaces=(codes.FAMILY,),
        read_header=acknowledgement.read_header,
        acknowledge=acknowledgement.acknowledge,
        incoming=kinds.INCOMING,
        outgoing=kinds.OUTGOING,
        default=True,
    )
)
for _event in ("auction.opened", "auction.offer_revised", "auction.cancelled"):
    outbox.subscribe(_event, jobs.send_specification)
outbox.subscribe("auction.closed", jobs.send_results)
outbox.subscribe("rights.issued", jobs.send_rights)
panels.add(
    "auction",
    "interchange/entsoe/auction_panel.html",
    only(ELECTRICITY, views.auction_panel),
    Audience.PUBLIC,
    order=90,
)
panels.add(
    "rights-document-actions",
    "interchange/entsoe/rights_link.html",
    views.rights_link,
    Permission.VIEW_RIGHTS,
)
