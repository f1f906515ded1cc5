"""Documents that go out through the message log, and on from there by AS4."""

from django.db.models import Q
from django.utils.translation import gettext as _

from auctions.gas_bids.standing import UNDER_WAY
from auctions.lifecycle.models import GAS, Auction
from auctions.lifecycle.queries import auctions
from auctions.points.models import Favourite
from interchange.edigas.codes import EDITIONS
from interchange.edigas.outgoing import nominations, offered, results, writing
from interchange.exchange.operations import send
from interchange.exchange.queries import subscribers
from portal import formats
from trading.linepack.models import Day

OFFERED, LINEPACK = "edigas.offered", "edigas.linepack"


def _gas_auction(pk: int) -> Auction | None:
    auction = auctions(GAS).filter(pk=pk).first()
    return auction if auction and writing.is_expressible(auction.gas) else None


def send_results(*, auction_id: int) -> None:
    if (auction := _gas_auction(auction_id)) is None or auction.is_cancelled:
        return  # if it was cancelled since it closed, its results are void
    summary = _("Results of %s") % auction.code
    for edition in EDITIONS.values():
        kind = f"{edition.family}.results"
        for member in subscribers(kind):
            if results.concerns(auction, member):
                written = results.detailed(auction, member, edition)
                send(member, kind, written, summary, auction)


def send_offer(*, auction_id: int) -> None:
    """To the auction's operators, and to those who follow its point."""
    auction = _gas_auction(auction_id)
    if not (auction and offered.is_published(auction)):
        return
    if not (auction.status in UNDER_WAY or auction.is_cancelled):
        return
    followers = Favourite.objects.filter(point=auction.point).values("organisation")
    sellers = [offer.operator_id for offer in auction.gas.offers]
    summary = (_("%s is cancelled") if auction.is_cancelled else _("Offer in %s")) % auction.code
    for member in subscribers(OFFERED).filter(Q(pk__in=followers) | Q(pk__in=sellers)):
        written = offered.of_auction(auction, member)
        send(member, OFFERED, written, summary, auction)


def send_linepack(*, day_id: int) -> None:
    """The rules ask for it, so the operator need not subscribe (RBP Art. 28.iv)."""
    day = Day.objects.get(pk=day_id)
    summary = _("Linepack on %s") % formats.day(day.gas_day)
    send(day.organisation, LINEPACK, nominations.linepack(day), summary, day)
