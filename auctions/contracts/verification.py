"""Contracts against their confirmed terms, the holdings ledger and the money ledger."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from auctions.contracts import concluding
from auctions.contracts.models import Contract, Deal
from auctions.mechanisms import tariffs
from auctions.rights import ledger
from auctions.rights.models import Holding, Kind
from participants.ledger.models import Entry


def differing_contracts() -> Iterator[str]:
    holdings = Holding.objects.filter(kind=Kind.CONTRACT)
    fees = Entry.objects.filter(key__startswith=concluding.KEY)
    references = Deal.objects.values_list("reference", flat=True).distinct()
    for reference in references.order_by("reference"):
        deals = list(Deal.objects.filter(reference=reference))
        contracts = list(Contract.objects.filter(reference=reference).order_by("number"))
        by_deal = defaultdict(list)
        for contract in contracts:
            by_deal[contract.deal_id].append(contract.snapshot)
            if not _adds_up(contract):
                yield f"The contract {contract} does not match its own terms."
        if by_deal != {deal.pk: deal.snapshots for deal in deals if deal.quantity}:
            yield f"{reference}: the contracts are not those that were confirmed."
        held = Counter(row for deal in deals for row in concluding.movements(deal))
        if held != Counter(ledger.movements(holdings.filter(source=reference))):
            yield f"{reference}: the holdings ledger does not match the contracts."
        due = {_fee(entry) for contract in contracts for entry in concluding.entries(contract)}
        if due != {_fee(entry) for entry in fees.filter(reference=reference)}:
            yield f"{reference}: the ledger does not hold the contracts' fees."
    strays = holdings.exclude(source__in=references).values_list("source", flat=True)
    for source in strays.distinct():
        yield f"The holdings ledger has capacity from {source}, which has no contract."
    unowed = fees.exclude(reference__in=references).values_list("reference", flat=True)
    for reference in unowed.distinct():
        yield f"The ledger has fees for {reference}, which has no contract."


def _adds_up(contract: Contract) -> bool:
    terms = contract.statement
    fee = sum(tariffs.fee(each.clearing_unit_price, each.quantity) for each in terms.tranches)
    return (
        contract.fee == terms.fee == fee
        and contract.quantity == terms.quantity == sum(bid.allocated for bid in terms.bids)
        and (contract.start, contract.end) == (terms.start, terms.end)
        and contract.currency == terms.currency
        and contract.organisation_id == terms.network_user.id
        and contract.operator_id == terms.operator.id
    )


def _fee(entry: Entry) -> tuple[object, ...]:
    parties = entry.organisation_id, entry.creditor_id, entry.debit, entry.credit
    return *parties, entry.key, entry.amount, entry.currency, entry.value_date
