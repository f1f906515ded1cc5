"""SURCAP and TRAADV."""

from copy import deepcopy

import pytest

from tests.interchange.edigas.support import edited, elements, texts
from tests.trading.secondary.support import OCTOBER, day
from trading.congestion.models import Surrender
from trading.secondary import capacity
from trading.secondary.models import Transfer
from trading.secondary.queries import own_contracts

SURRENDERED = "connectionPoint.period.surrendered_Quantity.amount"
REFERENCE, PROCEDURE = "auction_Reference.identification", "trading_Procedure.procedureCode"
DEAL, ORIGINATOR = (
    "dealId_Reference.identification",
    "dealOriginator_MarketParticipant.identification",
)


@pytest.fixture
def seller(market):
    return market.trader("Holder", holds=5000)


def test_the_samples_surrender_capacity_and_decide_on_it(edigas, market, seller):
    market.add_groups(seller, "FROM-1", "FROM-2")
    market.add_groups(seller, "TO-1", operator=market.entry)
    [deal], own = own_contracts(seller.organisation), seller.organisation.eic
    names = {"AUC-700442": deal.reference, "toSoBRPCodeZSO": "TO-1", "fromSoBRPCodeZSO": "FROM-2"}
    request = edigas.sample("SURCAP ANP", seller, day(3), **names)
    to_side = "connectionPoint.toTso_MarketParticipant"
    edigas.refuse(
        seller,
        request,
        [
            ({SURRENDERED: 5001}, "65G", "5,000"),
            ({REFERENCE: "GC-9"}, "66G", "no running contract"),
            ({f"{to_side}.identification": market.exit.organisation.eic}, "46G", "this side"),
            ({f"{to_side}.crp_MarketParticipant.identification": "OTHER"}, "45G", own),
            ({"connectionPoint.measureUnit.unitOfMeasureCode": "KW2"}, "62G", "kWh/h"),
            ({"documentCode": "ANQ"}, "68G", "ANP or AVG"),
        ],
    )
    edigas.accept(seller, request)
    assert "SU-" in edigas.send(seller, request, {"version": 2, SURRENDERED: 1}).text
    later = market.auction_of(day(3), 10).code
    for name, reference in (("002", capacity.numbers(deal)[1]), ("003", later)):
        edigas.accept(seller, request, {"identification": name, REFERENCE: reference})
    first, second, _third = found = list(Surrender.objects.order_by("pk"))
    terms = (deal, ["FROM-2", "TO-1"], (*day(3), 1000))
    assert [(each.deal, each.balancing_groups, each.run) for each in found] == [terms] * 3

    decided = "surrenderDocument_Reference.identification"
    roles = {f"{p}_MarketParticipant.marketRole.roleCode": r for p, r in ROLES.items()}
    for operator in market.operators:
        holder = {"toSoCRPCodeEIC": own, "fromSoCRPCodeEIC": own}
        decision = edigas.sample("SURCAP AVG", operator, day(3), **holder)
        decision = edited(decision, roles | {decided: first.number})
        cases = [({SURRENDERED: 999}, "64G", "whole"), ({decided: "001"}, "66G", "SU-")]
        edigas.refuse(operator, decision, cases)
        edigas.accept(operator, decision)
    rejection = {"identification": "002", decided: second.number, "status.statusCode": "65G"}
    edigas.accept(market.entry, decision, rejection)
    statuses = Surrender.objects.order_by("pk").values_list("status", flat=True)
    assert list(statuses) == ["approved", "rejected", "waiting"]


ROLES = {"issuer": "ZSO", "recipient": "ZUJ"}


def advice(edigas, issuer, originator):
    operator = edigas.market.exit.organisation.eic
    names = {"OriginCodeEIC": originator.organisation.eic, "RecipientEIC": operator}
    return edigas.sample("TRAADV AMN", issuer, OCTOBER, **names)


def test_the_seller_s_advice_offers_and_the_buyer_s_accepts(edigas, market, seller, a):
    market.add_groups(a, "ISSUERACCOUNT", "ANOTHER")
    bought = edited(advice(edigas, a, seller), {PROCEDURE: "A03"})
    edigas.refuse(a, bought, [({"identification": "early"}, "66G", "comes first")])
    sold = advice(edigas, seller, seller)
    sold = edited(sold, {PROCEDURE: "A03", "Account/identification": a.organisation.eic})
    edigas.refuse(seller, sold, [({}, "45G", "Name the buyer")])
    elements(sold, "Account/identification")[0].set("codingScheme", "305")
    gap = deepcopy(sold)
    elements(gap, "Account")[0].append(deepcopy(elements(gap, "Period")[0]))
    assert "one period" in edigas.send(seller, gap).text
    edigas.refuse(
        seller,
        sold,
        [
            ({PROCEDURE: "A01"}, "68G", "A03 or A02"),
            ({"quantity.amount": 5001}, "65G", "5,000"),
            ({"bundled_Indication.indicatorCode": "02G"}, "65G", "You hold no"),
            ({"connectionPoint.identification": "21Z0000000000000"}, "46G", "No gas point"),
            ({"direction.gasDirectionCode": "Z03"}, "45G", "Z02"),
        ],
    )
    edigas.accept(seller, sold)
    assert edigas.send(seller, sold, {"identification": "002"}).codes == ["68G"]
    cases = [
        ({"quantity.amount": 199}, "64G", "200 kWh/h"),
        ({"type_Transaction.transactionCode": "A02"}, "64G", "Assignment"),
        ({"direction.gasDirectionCode": "Z03"}, "46G", "other side"),
    ]
    edigas.refuse(a, bought, cases)
    rival = market.trader("Rival")
    assert edigas.send(rival, advice(edigas, rival, seller), {PROCEDURE: "A03"}).codes == ["66G"]
    edigas.accept(a, bought)

    transfer = market.approve(Transfer.objects.get())
    assert (transfer.kind, transfer.buyer_groups) == ("assignment", ["ISSUERACCOUNT", ""])
    assert (market.held(seller), market.held(a)) == ([4800], [200])
    written = edigas.fetch(market.entry, f"secondary/trades/{transfer.pk}/edigas/")
    assert texts(written, "Account/identification") == [seller.organisation.eic, a.organisation.eic]
    assert texts(written, "direction.gasDirectionCode") == ["Z03", "Z02"]


def test_an_advice_takes_an_offer_off_the_board_and_betrays_nobody(edigas, market, seller, a):
    market.add_groups(a, "ISSUERACCOUNT")
    transfer = market.propose(seller, None, 200, "assignment")
    bought = edited(advice(edigas, a, market.world.admin), {DEAL: transfer.number})
    right, wrong = (
        edigas.send(a, bought, {ORIGINATOR: guess.organisation.eic}).text.replace(
            guess.organisation.eic, ""
        )
        for guess in (seller, market.exit)
    )
    assert right == wrong
    only_bilateral = market.world.colleague(a, "bilateral")
    assert edigas.send(only_bilateral, bought).codes == ["61G"]
    edigas.accept(a, bought)

    market.approve(transfer)
    written = edigas.fetch(a, f"secondary/trades/{transfer.pk}/edigas/")
    assert texts(written, "Account/identification") == [a.organisation.eic]
    assert seller.organisation.eic not in "".join(written.itertext())
    assert texts(written, "contract_Reference.identification") == []
