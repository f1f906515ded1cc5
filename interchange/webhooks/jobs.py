"""From the outbox's events to deliveries. A job may run late, or twice."""

from collections.abc import Iterable, Mapping

from django.db.models import Q, QuerySet

from auctions.curtailment.models import Curtailment
from auctions.gas_bids.progress import public_rounds
from auctions.lifecycle.models import Auction, Status
from interchange.outbound.access import CONNECTED
from interchange.webhooks import payloads, sending
from interchange.webhooks.models import Delivery, EventType, Webhook
from portal import time
from settlement.invoicing.models import Invoice


def after_opening(*, auction_id: int) -> None:
    auction = _auction(auction_id)
    if auction.status != Status.ACTIVE:  # its gate has closed again, so the news would mislead
        return
    event = EventType.AUCTION_OPENED if auction.round == 1 else EventType.ROUND_OPENED
    if not (webhooks := _listening(event, auction.market.code)):
        return
    data = payloads.auction(auction) | payloads.gate(auction)
    if auction.is_gas and auction.gas.is_clock:
        current = (each for each in public_rounds(auction) if each.number == auction.round)
        if public := next(current, None):
            data |= payloads.clock_round(public)
    _tell(webhooks, event, auction.code, data, part=str(auction.round))


def after_round(*, auction_id: int) -> None:
    """The event does not say which round it was, so each closed round is offered again."""
    auction = _auction(auction_id)
    if not (auction.is_gas and auction.gas.is_clock):
        return
    if not (webhooks := _listening(EventType.ROUND_CLOSED, auction.market.code)):
        return
    for public in public_rounds(auction):
        if public.closed_at:
            data = payloads.auction(auction) | payloads.clock_round(public)
            data |= {"demand": public.demand, "closed_at": public.closed_at}
            in_time = [each for each in webhooks if each.created_at <= public.closed_at]
            _tell(in_time, EventType.ROUND_CLOSED, auction.code, data, part=str(public.number))


def after_closing(*, auction_id: int) -> None:
    auction = _auction(auction_id)
    if auction.is_gas:
        after_round(auction_id=auction_id)
    if auction.is_closed and (
        webhooks := _listening(EventType.AUCTION_CLOSED, auction.market.code)
    ):
        data = payloads.auction(auction) | payloads.results(auction)
        own = payloads.own_results(auction)
        _tell(webhooks, EventType.AUCTION_CLOSED, auction.code, data, own=own)


def after_cancellation(*, auction_id: int) -> None:
    auction = _auction(auction_id)
    if webhooks := _listening(EventType.AUCTION_CANCELLED, auction.market.code):
        data = payloads.auction(auction) | {"reason": auction.cancellation_reason}
        _tell(webhooks, EventType.AUCTION_CANCELLED, auction.code, data)


def after_curtailment(*, curtailment_id: int) -> None:
    curtailment = Curtailment.objects.select_related("border__market").get(pk=curtailment_id)
    if webhooks := _listening(EventType.RIGHTS_CURTAILED, curtailment.border.market.code):
        data, own = payloads.curtailment(curtailment), payloads.own_cuts(curtailment)
        _tell(webhooks, EventType.RIGHTS_CURTAILED, curtailment.number, data, own=own)


def after_invoice(*, invoice_id: int) -> None:
    invoice = Invoice.objects.get(pk=invoice_id)
    webhooks = _listening(EventType.INVOICE_ISSUED).filter(organisation=invoice.organisation_id)
    _tell(webhooks, EventType.INVOICE_ISSUED, invoice.number, payloads.invoice(invoice))


def _auction(auction_id: int) -> Auction:
    return Auction.objects.select_related("market", "border", "point", "gas").get(pk=auction_id)


def _listening(event: EventType, market: str = "") -> QuerySet[Webhook]:
    found = Webhook.objects.filter(
        is_active=True, events__contains=[event], organisation__status__in=CONNECTED
    )
    return found.filter(Q(markets=[]) | Q(markets__contains=[market])) if market else found


def _tell(
    webhooks: Iterable[Webhook],
    event: EventType,
    subject: str,
    data: payloads.Data,
    *,
    own: Mapping[int, payloads.Data] | None = None,
    part: str = "",
) -> None:
    now, key = time.now(), f"{event}:{subject}:{part}"
    deliveries = []
    for webhook in webhooks:
        told = data if own is None else data | {"own": own.get(webhook.organisation_id)}
        deliveries.append(sending.delivery(webhook, event, subject, told, now, key))
    Delivery.objects.bulk_create(deliveries, ignore_conflicts=True, batch_size=200)
