"""Gas capacity: contracts from the operators, and secondary trades that have taken effect."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import astuple, dataclass, fields, replace
from datetime import datetime
from decimal import Decimal
from functools import partial

from django.db.models import Q

from auctions.contracts.models import Contract
from auctions.gas_bids.queries import by_codes
from auctions.mechanisms.exact import plain
from interchange.edigas.outgoing import results, transfers
from interchange.edigas.outgoing.writing import NotExpressible
from interchange.exchange.documents import Document
from interchange.remit.archives import nothing_to_report, zipped
from interchange.remit.queries import MAX_DOCUMENTS, MAX_RECORDS, Window, at_most
from participants.organisations.models import Membership
from portal.spreadsheets.writing import write_csv
from trading.secondary import queries as secondary
from trading.secondary.models import Side, Status, Transfer


@dataclass(frozen=True, kw_only=True)
class Row:
    """Its fields are the CSV's columns, so they are a format and not translated."""

    market: str
    transaction: str
    reference: str
    procedure: str
    type: str
    concluded_at: datetime
    effective_at: datetime
    seller_eic: str
    seller_acer_code: str
    buyer_eic: str
    buyer_acer_code: str
    operator_eics: str
    point_eic: str
    flow_direction: str
    side: str
    is_bundled: bool
    is_firm: bool
    start: datetime
    end: datetime
    quantity: int
    unit: str
    reserve_price: str = ""
    premium: str = ""
    unit_price: str
    amount: Decimal | None
    currency: str
    document: str = ""  # in an archive, its Edig@s file


def write_table(actor: Membership, window: Window) -> bytes:
    contracts, trades = _transactions(actor, window, MAX_RECORDS)
    rows = [row for contract in contracts for row in _primary(contract)]
    return _table(rows + [_secondary(trade, actor) for trade in trades])


def write_archive(actor: Membership, window: Window) -> bytes:
    """The table comes along, and so shows any transaction that Edig@s cannot express."""
    contracts, trades = _transactions(actor, window, MAX_DOCUMENTS)
    files: dict[str, bytes] = {}

    def filed(write: Callable[[], Document]) -> str:
        with suppress(NotExpressible):
            written = write()
            files[written.filename] = written.body
            return written.filename
        return ""

    names = {
        code: filed(partial(results.detailed, auction, actor.organisation))
        for code, auction in by_codes({contract.reference for contract in contracts}).items()
        if auction.is_closed and results.concerns(auction, actor.organisation)
    }
    rows = [
        replace(row, document=names.get(contract.reference, ""))
        for contract in contracts
        for row in _primary(contract)
    ]
    for trade in trades:
        name = filed(partial(transfers.advice, trade, actor))
        rows.append(replace(_secondary(trade, actor), document=name))
    return zipped({"transactions.csv": _table(rows), **files})


def _transactions(
    actor: Membership, window: Window, most: int
) -> tuple[list[Contract], list[Transfer]]:
    own = actor.organisation_id
    contracts = Contract.objects.filter(Q(organisation=own) | Q(operator=own))
    trades = secondary.transfers().filter(parties__has=own, status=Status.APPROVED)
    return (
        at_most(most, contracts.filter(**window.on("concluded_at")).order_by("pk")),
        at_most(most, trades.filter(**window.on("decided_at")).order_by("decided_at", "pk")),
    )


def _table(rows: list[Row]) -> bytes:
    if not rows:
        raise nothing_to_report()
    return write_csv([column.name for column in fields(Row)], map(astuple, rows))


def _primary(contract: Contract) -> Iterator[Row]:
    """A row for each price that was paid."""
    terms = contract.statement
    for tranche in terms.tranches:
        yield Row(
            market="primary",
            transaction=contract.number,
            reference=contract.reference,
            procedure=terms.procedure,
            type="allocation",
            concluded_at=contract.concluded_at,
            effective_at=contract.concluded_at,
            seller_eic=terms.operator.eic,
            seller_acer_code=terms.operator.acer_code,
            buyer_eic=terms.network_user.eic,
            buyer_acer_code=terms.network_user.acer_code,
            operator_eics=terms.operator.eic,
            point_eic=terms.point_eic,
            flow_direction=terms.flow_direction,
            side=terms.side,
            is_bundled=terms.is_bundled,
            is_firm=terms.is_firm,
            start=contract.start,
            end=contract.end,
            quantity=tranche.quantity,
            unit=terms.unit,
            reserve_price=plain(terms.reserve_price),
            premium=plain(tranche.auction_unit_price),
            unit_price=plain(tranche.clearing_unit_price),
            amount=tranche.clearing_fee,
            currency=terms.currency,
        )


def _secondary(trade: Transfer, viewer: Membership) -> Row:
    """Anonymous traders do not learn each other here either."""
    assert trade.accepted_at
    assert trade.decided_at
    seller, buyer = (secondary.named(trade, side, viewer) for side in (Side.SELL, Side.BUY))
    grade = trade.kind_of_capacity
    sides = trade.point.operators.filter(organisation__in=grade.operator_ids)
    return Row(
        market="secondary",
        transaction=trade.number,
        reference=" ".join(secondary.contract_numbers(trade, viewer)),
        procedure="Anonymous" if trade.is_anonymous else "Bilateral",
        type=trade.kind,
        concluded_at=trade.accepted_at,
        effective_at=trade.decided_at,
        seller_eic=seller.eic if seller else "",
        seller_acer_code=seller.acer_code if seller else "",
        buyer_eic=buyer.eic if buyer else "",
        buyer_acer_code=buyer.acer_code if buyer else "",
        operator_eics=" ".join(sides.values_list("organisation__eic", flat=True)),
        point_eic=trade.point.eic,
        flow_direction=trade.point.direction,
        side=" ".join(side.side for side in sides),
        is_bundled=grade.is_bundled,
        is_firm=grade.is_firm,
        start=trade.start,
        end=trade.end,
        quantity=trade.quantity,
        unit=grade.unit,
        unit_price="" if trade.price is None else plain(trade.price),
        amount=trade.amount,
        currency=trade.currency,
    )
