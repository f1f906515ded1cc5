"""Links to a subject's documents, on the subject's own page."""

from django.urls import reverse
from django.utils.translation import gettext as _

from auctions.gas_bids.standing import UNDER_WAY
from auctions.lifecycle.models import Auction
from interchange.edigas import codes
from interchange.edigas.outgoing import offered, results, writing
from portal.access import Permission
from portal.web.panels import Context
from portal.web.request import PageRequest
from trading.linepack.models import Day
from trading.secondary.models import Status, Transfer


def auction_panel(request: PageRequest, auction: Auction) -> Context:
    actor = request.actor
    if not (actor and offered.is_published(auction) and writing.is_expressible(auction.gas)):
        return None

    def editions(route: str) -> list[tuple[str, str]]:
        url = reverse(route, args=[auction.code])
        return [(number, f"{url}?edition={number}") for number in codes.EDITIONS]

    rows = [(_("Offer"), "MAOCAP", [("6.1", reverse("api-edigas-offer", args=[auction.code]))])]
    if auction.status in UNDER_WAY and auction.point:
        url = f"{reverse('api-edigas-offers')}?point={auction.point.code}"
        rows.append((_("All offers at this point"), "MAOCAP", [("6.1", url)]))
    if auction.is_closed:
        rows.append((_("Aggregated result"), "AUCRES", editions("api-edigas-results")))
        if actor.can(Permission.VIEW_DOCUMENTS) and results.concerns(auction, actor.organisation):
            rows.append((_("Your company's result"), "AUCRES", editions("api-edigas-allocation")))
    return {"rows": rows}


def trade_panel(request: PageRequest, record: object) -> Context:
    if not isinstance(record, Transfer) or record.status != Status.APPROVED:
        return None
    if record.unit not in codes.UNITS.values():
        return None
    url = reverse("api-edigas-advice", args=[record.pk])
    return {"rows": [(_("Transfer advice"), "TRAADV", [("6.1", url)])]}


def linepack_panel(request: PageRequest, record: object) -> Context:
    if not isinstance(record, Day):
        return None
    url = reverse("api-edigas-nomination", args=[record.pk])
    return {"rows": [(_("Trade nomination"), "NOMINT", [("6.1", url)])]}
