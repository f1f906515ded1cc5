from datetime import timedelta
from decimal import Decimal

import pytest

from auctions.contracts.terms import Grade
from auctions.rights import ledger
from auctions.validation.models import BalancingGroup, Validation
from participants.terms import operations as terms
from portal import verification
from portal.audit.models import AuditEntry
from portal.errors import Conflict, Forbidden, Invalid
from portal.web import work
from tests.trading.secondary.support import OCTOBER, day, notices, text
from trading.secondary import booking, operations
from trading.secondary.models import Transfer


def test_a_transfer_of_use_moves_the_capacity_and_leaves_the_fees(market, seller, buyer):
    transfer = market.trade(seller, buyer, 40, days=(11, 20))
    assert (market.held(seller), market.held(buyer)) == ([100, 60, 100], [0, 40, 0])
    assert (market.owed(seller), market.owed(buyer)) == ([100, 300], [0, 0])
    assert notices(buyer, transfer) == ["offered", "waiting", "approved"]
    assert notices(market.entry, transfer) == ["waiting", "approved"]
    logged = AuditEntry.objects.filter(subject=transfer.number, organisation=buyer.organisation)
    assert {each.action for each in logged} == {
        *("transfer.accepted", "transfer.approved", "transfer.effective")
    }
    assert verification.differences() == []


def test_an_assignment_moves_each_operators_fee_by_the_hour(market, seller, buyer):
    market.trade(seller, buyer, 40, "assignment", days=(30, 31))
    assert market.held(buyer) == [0, 40]
    # 40 units for 49 of 745 hours, at 1 and at 3
    assert market.owed(buyer) == [Decimal("2.63"), Decimal("7.89")]
    assert market.owed(seller) == [Decimal("97.37"), Decimal("292.11")]
    market.trade(buyer, seller, 40, "assignment", days=(30, 31))
    assert (market.owed(seller), market.owed(buyer)) == ([100, 300], [0, 0])
    assert verification.differences() == []


def test_a_sublet_stays_with_the_seller_and_neither_can_sell_it_on(market, seller, buyer):
    market.trade(seller, buyer, 70, "sublet")
    assert (market.held(seller), market.held(buyer)) == ([100], [0])
    with pytest.raises(Conflict, match="only 30 of the 31"):
        market.propose(seller, buyer, 31)
    with pytest.raises(Conflict, match="only 0 of the 1 "):
        market.propose(buyer, seller, 1)
    assert verification.differences() == []


def test_use_can_be_passed_on_but_not_assigned(market, seller, buyer):
    market.trade(seller, buyer, 40)
    with pytest.raises(Conflict, match="only 0 of the 40 are free under one contract"):
        market.propose(buyer, seller, 40, "assignment")
    market.trade(buyer, seller, 40)
    assert market.held(seller) == [100]


def test_an_assignment_comes_from_the_contract_named_or_the_oldest_that_covers_it(
    market, seller, buyer
):
    second = market.sell(seller, 150)
    assert market.propose(seller, buyer, 120, "assignment").deal == second[0].deal
    assert market.propose(seller, buyer, 10, "assignment").deal != second[0].deal
    with pytest.raises(Conflict, match="only 30 of the 40"):
        market.propose(seller, buyer, 40, "assignment", contract=second[1].number)
    with pytest.raises(Invalid, match="no contract GC-1"):
        market.propose(seller, buyer, 1, "assignment", contract="GC-1")


def test_the_refusal_names_the_first_short_hour_and_what_is_free(market, seller, buyer):
    market.propose(seller, buyer, 70, days=(12, 12), start=day(12).start + timedelta(hours=3))
    with pytest.raises(Conflict) as refusal:
        market.propose(seller, buyer, 31)
    assert refusal.value.message == "From 12 Oct 2027, 09:00 CEST only 30 of the 31 are free."
    with pytest.raises(Conflict, match="From 1 Nov 2027, 06:00 CET only 0 of"):
        market.propose(seller, buyer, 1, days=(31, 32))


def test_a_bundle_cannot_come_apart(world, market, seller, buyer):
    market.sell(buyer, 5, sides=slice(1))
    with pytest.raises(Conflict, match="only 0"):
        market.propose(seller, buyer, 1, grade=Grade((market.exit.organisation_id,), "kWh/h"))


def test_it_takes_effect_only_when_each_operator_has_approved(market, seller, buyer):
    transfer = market.propose(seller, buyer, 40)
    with pytest.raises(Conflict, match="does not await"):
        operations.approve(actor=market.exit, transfer=transfer)
    operations.accept(actor=buyer, transfer=transfer)
    operations.approve(actor=market.exit, transfer=transfer)
    with pytest.raises(Conflict, match="does not await"):
        operations.approve(actor=market.exit, transfer=transfer)
    assert market.held(buyer) == [0]
    queues = [[item.kind for item in work.items(each)] for each in market.operators]
    assert ["Secondary trade" in kinds for kinds in queues] == [False, True]
    operations.reject(actor=market.entry, transfer=transfer, reason="No guarantee")
    assert (transfer.status, market.held(buyer)) == ("rejected", [0])
    assert market.propose(seller, buyer, 100).status == "offered"


def test_only_the_seller_withdraws_and_only_until_acceptance(market, seller, buyer):
    first = market.propose(seller, buyer, 100)
    with pytest.raises(Forbidden):
        operations.withdraw(actor=buyer, transfer=first)
    with pytest.raises(Forbidden, match="not made to you"):
        operations.accept(actor=market.trader("Cedar Gas"), transfer=first)
    operations.withdraw(actor=seller, transfer=first)
    with pytest.raises(Conflict, match="no longer on offer"):
        operations.accept(actor=buyer, transfer=first)
    operations.decline(actor=buyer, transfer=market.propose(seller, buyer, 100))
    last = operations.accept(actor=buyer, transfer=market.propose(seller, buyer, 100))
    with pytest.raises(Conflict, match="no longer on offer"):
        operations.withdraw(actor=seller, transfer=last)


def test_deadlines_hold_even_if_the_clock_is_late(market, seller, buyer, clock):
    offer = market.propose(seller, buyer, 100, valid_until=clock.now + timedelta(hours=1))
    clock.set(offer.valid_until)
    with pytest.raises(Conflict, match="no longer on offer"):
        operations.accept(actor=buyer, transfer=offer)
    accepted = operations.accept(actor=buyer, transfer=market.propose(seller, buyer, 100))
    clock.set(OCTOBER.start)
    with pytest.raises(Conflict, match="does not await"):
        market.approve(accepted)
    clock.run()
    assert [each.status for each in Transfer.objects.all()] == ["expired", "expired"]
    assert notices(seller, offer) == ["expired"]


def test_the_buyer_must_be_validated_when_offered_and_when_approved(world, market, seller, buyer):
    with pytest.raises(Invalid, match="Stranger is not entitled"):
        market.propose(seller, world.member("Stranger"), 1)
    transfer = operations.accept(actor=buyer, transfer=market.propose(seller, buyer, 1))
    Validation.objects.filter(organisation=buyer.organisation).update(status="revoked")
    with pytest.raises(Forbidden, match="Birch Gas is not validated"):
        market.approve(transfer)


def test_each_market_has_its_role(world, market, seller, buyer):
    with pytest.raises(Forbidden):
        market.propose(world.colleague(seller, "anonymous_market"), buyer, 1)
    with pytest.raises(Forbidden):
        market.propose(world.colleague(seller, "bilateral"), None, 1)


def test_both_sides_accept_the_terms_where_an_operator_demands_it(market, seller, buyer):
    edition = terms.publish(actor=market.entry, title="Terms", text="Be fair.")
    terms.demand_acceptance(actor=market.entry, transactions=["bilateral_trade", "surrender"])
    market.propose(seller, None, 1)
    for deed in (
        lambda: market.propose(seller, buyer, 1),
        lambda: market.surrender(seller, 1),
        lambda: market.offer_back(seller, market.buy_back(), 1, "0"),
    ):
        with pytest.raises(Forbidden, match="first accept"):
            deed()
    terms.accept(actor=seller, edition=edition)
    with pytest.raises(Forbidden, match="first accept"):
        market.trade(seller, buyer, 1)


def test_operators_choose_the_types_and_may_approve_automatically(world, market, seller, buyer):
    for operator in market.operators:
        policy = {"kinds": ["use"], "approves_automatically": True}
        assert world.api(operator).write("PUT", "gas/secondary/policy/", policy) == policy
    with pytest.raises(Invalid, match="does not permit"):
        market.propose(seller, buyer, 1, "sublet")
    operations.accept(actor=buyer, transfer=market.propose(seller, buyer, 40))
    assert market.held(buyer) == [40]


def test_a_company_with_several_balancing_groups_names_one(market, seller, buyer):
    own = Validation.objects.get(
        organisation=seller.organisation, operator=market.exit.organisation
    )
    BalancingGroup.objects.bulk_create(
        BalancingGroup(validation=own, parties=own.parties, code=code) for code in ("G1", "G2")
    )
    with pytest.raises(Invalid, match="G1, G2"):
        market.propose(seller, buyer, 1)
    with pytest.raises(Invalid, match="G9"):
        market.propose(seller, buyer, 1, balancing_groups=["G1", "G9"])
    assert market.propose(seller, buyer, 1, balancing_groups=["G2"]).seller_groups == ["G2", ""]


def test_bad_terms_are_refused_at_their_field(world, market, seller, buyer, clock):
    api = world.api(seller)
    good = market.body(1, kind="use", buyer=buyer.organisation.eic)
    for field, value in [
        ("quantity", 0),
        ("quantity", 10**30),
        ("start", OCTOBER.start + timedelta(minutes=30)),
        ("start", clock.now),
        ("end", OCTOBER.end - timedelta(hours=6)),
        ("end", OCTOBER.start),
        ("valid_until", OCTOBER.end),
        ("price", "-1"),
        ("price", "1e40"),
        ("buyer", seller.organisation.eic),
        ("buyer", market.exit.organisation.eic),
        ("operator", seller.organisation.eic),
        ("point", "NOWHERE"),
    ]:
        response = api.call("POST", "gas/secondary/trades/", good | {field: value})
        assert response.status_code == 400, (field, value)
        assert f'"field":"{field}"' in text(response).replace(" ", ""), text(response)
    assert not Transfer.objects.exists()


def test_a_trade_by_api(world, market, seller, buyer):
    body = market.body(40, kind="assignment", buyer=buyer.organisation.eic, price="0.5")
    offer = world.api(seller).write("POST", "gas/secondary/trades/", body)
    assert [each["amount"] for each in offer["fees_taken_over"]] == ["40.00", "120.00"]
    path = f"gas/secondary/trades/{offer['id']}/"
    assert world.api(market.exit).call("GET", path).status_code == 404
    world.api(buyer).write("POST", f"{path}accept/", {})
    for operator in market.operators:
        done = world.api(operator).write("POST", f"{path}approve/")
    assert (done["status"], done["amount"], done["paid_by"]) == ("approved", "20.00", "buyer")
    assert done["seller"]["name"] == "Alder Gas"


def test_the_review_changes_nothing_and_a_refusal_keeps_what_was_typed(
    world, market, seller, buyer
):
    form = {"buyer": buyer.organisation.eic, "stock": market.stock(), "kind": "use"}
    form |= {"first_day": "2027-10-30", "first_hour": 25, "last_day": "2027-10-31", "quantity": 7}
    client, url = world.browser(seller), "/gas/secondary/trades/new/"
    assert "31 Oct 2027, 05:00 CET" in text(client.post(url, form))
    assert not Transfer.objects.exists()
    assert "has 24 hours" in text(client.post(url, form | {"first_day": "2027-10-29"}))
    refused = text(client.post(url, form | {"quantity": 101, "step": "confirm"}))
    assert "only 100 of the 101" in refused
    assert 'value="101"' in refused


def test_verify_finds_capacity_that_no_trade_moved(market, seller, buyer, clock):
    transfer = market.trade(seller, buyer, 40)
    ledger.post(booking.of_transfer(transfer).movements[1:], at=clock.now)
    assert verification.differences() == [f"{transfer}: the holdings ledger does not match it."]


@pytest.mark.parametrize("kind", ["storage", "lng"])
def test_a_trade_of_storage_or_lng_capacity_takes_further_properties(
    world, market, seller, buyer, kind
):
    gas = {"name": "Gas in store", "value": "<b>5 GWh</b> at 06:00"}
    body = market.body(7, kind="use", buyer=buyer.organisation.eic, properties=[gas])
    api, path = world.api(seller), "gas/secondary/trades/"
    assert "storage or LNG" in api.call("POST", path, body).json()["detail"]
    market.point.kind = kind
    market.point.save()
    assert "twice" in api.call("POST", path, body | {"properties": [gas, gas]}).json()["detail"]
    assert api.write("POST", path, body)["properties"] == [gas]
    form = {"buyer": buyer.organisation.eic, "stock": market.stock(), "kind": "use", "quantity": 7}
    form |= {"first_day": "2027-10-01", "first_hour": 1, "last_day": "2027-10-31"}
    client, url = world.browser(seller), f"/{path}new/"
    assert "Property 1 needs a name" in text(client.post(url, form | {"properties": "No value"}))
    client.post(url, form | {"properties": "{name}: {value}\n".format(**gas), "step": "confirm"})
    _first, transfer = Transfer.objects.order_by("pk")
    assert transfer.properties == [gas]
    page = world.browser(buyer).get(transfer.get_absolute_url())
    assert "Gas in store: &lt;b&gt;5 GWh" in text(page)
    assert "Gas in store" in AuditEntry.objects.get(subject=transfer.number).details["terms"]
