"""How a trade reads on its pages and in notices."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext_lazy as _

from auctions.mechanisms.gas_calendar.days import ZONE
from portal import formats
from portal.access import Actor
from trading.secondary import booking, queries
from trading.secondary.models import Approvable, Block, Kind, Side, Status, Transfer

Fact = tuple[Any, Any]

EFFECTS: dict[str, Any] = {
    Kind.USE: _("The buyer nominates. The seller keeps the contract, and pays its fees."),
    Kind.ASSIGNMENT: _("The buyer takes over the contract: it nominates, and pays the fees."),
    Kind.SUBLET: _(
        "The seller keeps the contract, pays its fees, and nominates for the buyer. Neither can "
        "sell the capacity on."
    ),
}


def unit_price(price: Decimal, currency: str, unit: str) -> str:
    return _("%(price)s %(currency)s per %(unit)s") % {
        "price": formats.exact_money(price),
        "currency": currency,
        "unit": unit,
    }


def block_facts(block: Block) -> list[Fact]:
    return [
        (_("Point"), block.point),
        (_("Point's EIC"), block.point.eic),
        (_("Operators"), " + ".join(each.name for each in block.operators)),
        (_("Quality"), block.quality),
        (_("Period"), formats.period(block.start, block.end, ZONE)),
        (_("Capacity"), block.units(block.quantity)),
    ]


def decision_facts(record: Approvable) -> Iterator[Fact]:
    for operator in record.operators:
        if operator.pk in record.approved_by:
            yield operator.name, _("Has approved")
        elif operator.pk in record.undecided_ids:
            yield operator.name, _("Decides by %s") % formats.when(record.start)
    if record.decided_at:
        yield Status(record.status).label, formats.when(record.decided_at.replace(microsecond=0))
    if record.reason:
        yield _("Reason"), record.reason


def trader(transfer: Transfer, side: str, viewer: Actor) -> str:
    if known := queries.named(transfer, side, viewer):
        return known.name
    return str(_("Anonymous")) if transfer.accepted_at or side == transfer.side else "–"


def trade_facts(transfer: Transfer, viewer: Actor) -> Iterator[Fact]:
    yield _("Type"), transfer.get_kind_display()
    for label, side, groups in (
        (_("Seller"), Side.SELL, transfer.seller_groups),
        (_("Buyer"), Side.BUY, transfer.buyer_groups),
    ):
        yield label, trader(transfer, side, viewer)
        if any(groups) and queries.named(transfer, side, viewer):
            yield _("Its balancing groups"), ", ".join(filter(None, groups))
    if numbers := queries.contract_numbers(transfer, viewer):
        yield _("Contract"), " + ".join(numbers)
    if transfer.price is not None and transfer.amount is not None:
        yield (
            _("Price for the period"),
            unit_price(transfer.price, transfer.currency, transfer.unit),
        )
        yield _("The buyer pays the seller"), formats.money(transfer.amount, transfer.currency)
    if transfer.fee_limit is not None:
        limit = unit_price(transfer.fee_limit, transfer.currency, transfer.unit)
        yield _("Fees taken over, at most"), limit
    for fee in fees_taken_over(transfer):
        yield _("Fees taken over"), f"{formats.money(fee.amount, fee.currency)} · {fee.operator}"
    for line in property_lines(transfer):
        yield _("Further property"), line
    if transfer.accepted_at:
        yield _("Accepted"), formats.when(transfer.accepted_at.replace(microsecond=0))
    else:
        yield _("Offer valid until"), formats.when(transfer.valid_until)


def property_lines(transfer: Transfer) -> list[str]:
    return [f"{each['name']}: {each['value']}" for each in transfer.properties]


def fees_taken_over(transfer: Transfer) -> list[booking.Fee]:
    if transfer.kind == Kind.ASSIGNMENT and transfer.deal:
        return booking.fees(transfer.deal, transfer.run)
    return []
