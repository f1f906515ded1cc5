"""From a result to contracts, holdings and fees (RBP Art. 12), for whatever sells gas capacity."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import msgspec
from django.utils.translation import gettext as _
from django_scopes import scopes_disabled

from auctions.contracts.models import Contract, Deal
from auctions.contracts.terms import Bid, BidRecord, Party, Sale, Statement, Tranche
from auctions.gas.models import Runtime
from auctions.mechanisms.gas_calendar.days import ZONE, gas_day, month_period
from auctions.rights import ledger as holdings
from auctions.rights.models import Kind
from participants.ledger import operations as ledger
from participants.ledger.models import Account, Entry
from participants.organisations.models import Organisation
from portal import formats, time
from portal.jobs import outbox
from portal.money import instalments

KEY = "contract:"  # how the keys of a contract's ledger entries start
SECOND = timedelta(seconds=1)


class Instalment(NamedTuple):
    first_day: date
    start: datetime
    end: datetime
    amount: Decimal


Describer = Callable[[Sale], Iterable[tuple[str, str]]]
_describers: list[Describer] = []


def add_particulars(describer: Describer) -> None:
    """Labelled terms that a sale's contracts must state too, such as what a package holds."""
    _describers.append(describer)


def _described(sale: Sale) -> Sale:
    more = [each for describer in _describers for each in describer(sale)]
    return replace(sale, particulars=[*sale.particulars, *more])


@scopes_disabled()
def conclude(sales: Sequence[Sale], *, at: datetime | None = None) -> list[Contract]:
    """Make the sales' contracts in the caller's transaction, with a fixed number of queries.

    Each winner gets one contract with each seller, its capacity in the holdings ledger (kind
    `CONTRACT`, source the reference, one row for a bundle), and its fees in the money ledger.
    The queue then sends signed confirmations to every participant and seller.

    It takes the winners' credit accounts and then the places' holdings. If you have locked a
    place already, lock the accounts before it. Conclude all of a reference's sales in one call.
    Concluding a sale twice is an `IntegrityError`.
    """
    if not (sales := [_described(sale) for sale in sales if sale.bids]):
        return []
    at = at or time.now()
    ids = {pk for sale in sales for pk in (*sale.bids, *sale.grade.operator_ids)}
    parties = {each.pk: _party(each) for each in Organisation.objects.filter(pk__in=ids)}
    dealt = [(sale, _deal(sale, pk, parties, at)) for sale in sales for pk in sale.bids]
    Deal.objects.bulk_create([deal for _sale, deal in dealt])
    won = [(sale, deal) for sale, deal in dealt if deal.quantity]
    contracts = Contract.objects.bulk_create(each for pair in won for each in _contracts(*pair))
    # A contract without a fee has no entry, but its account's lock must precede the place's.
    ledger.lock_accounts(*(contract.organisation_id for contract in contracts))
    ledger.post(*(entry for contract in contracts for entry in entries(contract)))
    holdings.post((row for _sale, deal in won for row in movements(deal)), at=at)
    outbox.publish("contracts.concluded", references=sorted({sale.reference for sale in sales}))
    return contracts


def _party(organisation: Organisation) -> Party:
    town = f"{organisation.postcode} {organisation.city}"
    return Party(
        id=organisation.pk,
        name=organisation.name,
        address=f"{organisation.street}, {town}, {organisation.country_name}",
        eic=organisation.eic,
        acer_code=organisation.acer_code,
        vat_number=organisation.vat_number,
    )


def _deal(sale: Sale, organisation_id: int, parties: Mapping[int, Party], at: datetime) -> Deal:
    bids = sale.bids[organisation_id]
    statements = [
        _statement(sale, index, bids, parties[organisation_id], parties[seller.operator_id])
        for index, seller in enumerate(sale.sellers)
    ]
    deal = Deal(
        organisation_id=organisation_id,
        reference=sale.reference,
        place_key=sale.place.place_key,
        grade=sale.grade.key,
        start=sale.start,
        end=sale.end,
        quantity=statements[0].quantity,
        snapshots=msgspec.to_builtins(statements),
        concluded_at=at,
    )
    deal.statements = statements
    return deal


def _statement(
    sale: Sale, index: int, bids: Sequence[Bid], user: Party, operator: Party
) -> Statement:
    seller, pricing, tariff = sale.sellers[index], sale.pricing, sale.pricing.tariffs[index]
    records: list[BidRecord] = []
    by_premium: Counter[Decimal] = Counter()
    by_group: Counter[str] = Counter()
    for bid in bids:
        group = bid.groups[index] if bid.groups else ""
        figures = bid.round, bid.quantity, bid.minimum, bid.premium, group, bid.allocated
        records.append(BidRecord(bid.identification, bid.placed_at, *figures))
        if bid.allocated:
            if bid.paid is None:
                raise ValueError(f"{bid.identification} won capacity, but has no premium to pay.")
            by_premium[bid.paid] += bid.allocated
            by_group[group] += bid.allocated
    tranches = []
    for premium, quantity in sorted(by_premium.items(), reverse=True):
        price = pricing.prices(premium)[index]
        prices = price.premium, price.unit_price, pricing.total(premium)
        tranches.append(Tranche(quantity, premium, *prices, *price.fees(quantity)))
    return Statement(
        network_user=user,
        operator=operator,
        reference=sale.reference,
        procedure=str(sale.procedure),
        opened_at=sale.opened_at,
        closed_at=sale.closed_at,
        is_void=sale.is_void,
        point=sale.place.name,
        point_eic=sale.place.eic,
        flow_direction=sale.place.direction,
        nomination_id=seller.nomination_id,
        start=sale.start,
        end=sale.end,
        runtime=str(sale.runtime),
        quality=sale.grade.quality,
        is_firm=sale.is_firm,
        side=str(seller.side),
        is_standard=sale.runtime != Runtime.FREE and not sale.own_quality,
        is_bundled=len(sale.sellers) > 1,
        unit=sale.unit,
        currency=tariff.currency,
        auction_currency=pricing.currency,
        premium_unit="%" if pricing.kind == "percent" else pricing.currency,
        reserve_price=tariff.reserve_price,
        premium_base=tariff.basis,
        bids=records,
        tranches=tranches,
        balancing_groups={group: units for group, units in by_group.items() if group},
        is_booking=sale.is_booking,
        particulars=[(str(label), str(value)) for label, value in sale.particulars],
    )


def _contracts(sale: Sale, deal: Deal) -> Iterator[Contract]:
    numbers = [deal.number(index) for index in range(len(sale.sellers))]
    sides = zip(numbers, sale.sellers, deal.statements, deal.snapshots, strict=True)
    for number, seller, statement, snapshot in sides:
        contract = Contract(
            parties=[deal.organisation_id, seller.operator_id],
            number=number,
            deal=deal,
            bundled_with=" ".join(other for other in numbers if other != number),
            organisation_id=deal.organisation_id,
            operator_id=seller.operator_id,
            reference=deal.reference,
            place_key=deal.place_key,
            runtime=sale.runtime,
            start=deal.start,
            end=deal.end,
            quantity=deal.quantity,
            fee=statement.fee,
            currency=statement.currency,
            snapshot=snapshot,
            concluded_at=deal.concluded_at,
        )
        contract.statement = statement
        yield contract


def movements(deal: Deal) -> Iterator[holdings.Movement]:
    """A row for each price: all the operators' together, in the auction's currency."""
    for tranche in deal.statements[0].tranches:
        yield holdings.Movement(
            organisation_id=deal.organisation_id,
            place_key=deal.place_key,
            start=deal.start,
            end=deal.end,
            quantity=tranche.quantity,
            price=tranche.clearing_price,
            kind=Kind.CONTRACT,
            source=deal.reference,
            grade=deal.grade,
        )


def monthly(amount: Decimal, start: datetime, end: datetime) -> list[Instalment]:
    """An amount spread over gas months by their hours. The parts add up to it exactly."""
    edges = [start]
    while edges[-1] < end:
        edges.append(min(month_period(gas_day(edges[-1])).end, end))
    months = list(pairwise(edges))
    rate = Fraction(amount) / ((end - start) // SECOND)
    parts = instalments([rate * ((until - since) // SECOND) for since, until in months])
    return [
        Instalment(gas_day(since), since, until, part)
        for (since, until), part in zip(months, parts, strict=True)
    ]


def entries(contract: Contract) -> Iterator[Entry]:
    """The fee, owed to the operator month by month."""
    statement = contract.statement
    for part in monthly(contract.fee, contract.start, contract.end):
        if part.amount:
            period = formats.period(part.start, part.end, ZONE)
            yield ledger.entry(
                contract.organisation_id,
                part.amount,
                contract.currency,
                debit=Account.OPERATOR_UNBILLED,
                credit=Account.OPERATOR_INCOME,
                key=f"{KEY}{contract.number}:{part.first_day:%Y-%m}",
                value_date=part.first_day,
                description=_("Capacity %(point)s, %(period)s, contract %(number)s")
                % {"point": statement.point, "period": period, "number": contract.number},
                reference=contract.reference,
                link=contract.get_absolute_url(),
                creditor_id=contract.operator_id,
                details={
                    "volume": contract.quantity,
                    "unit": statement.unit,
                    "contract": contract.number,
                },
            )
