from datetime import date

import pytest
from django_scopes import ScopeError, scope

from auctions.network.operations import assign_operators
from auctions.validation import conditions, jobs, operations, queries
from auctions.validation.models import Validation
from participants.organisations.roles import Kind
from participants.terms import operations as terms
from portal import formats, time
from portal.errors import Conflict, Forbidden, Invalid
from portal.notices.models import Notice
from portal.web import work

BID = (1, "1.00", 1)


def require(world, operator=None):
    keys = [world.border.place_key, world.reverse_border.place_key]
    operations.require_at(actor=operator or world.operator, place_keys=keys)


def parties(world, trader):
    return {"actor": world.operator, "organisation": trader.organisation}


def subjects(actor):
    return [each.subject for each in Notice.objects.filter(organisation=actor.organisation)]


def test_a_border_needs_validation_only_once_its_operator_says_so(world):
    trader, auction = world.bidder(), world.auction()
    world.bid(trader, auction, BID)
    body = {"place_keys": [world.border.place_key]}
    world.api(world.operator).write("PUT", "validations/places/", body)
    assert "Bidding at CH-IT now needs validation" in subjects(trader)
    with pytest.raises(Forbidden, match="CH-IT needs validation by Grid Operator") as refusal:
        world.bid(trader, auction, BID)
    assert refusal.value.code == "not_validated"
    world.bid(trader, world.auction(border=world.reverse_border), BID)
    places = world.api(trader).read("validations/places/")["results"]
    assert [(each["place"], each["required"]) for each in places] == [
        ("CH-IT", True),
        ("IT-CH", False),
    ]


def test_a_validation_covers_its_places_until_it_is_revoked(world):
    trader, there, back = (
        world.bidder(),
        world.auction(),
        world.auction(border=world.reverse_border),
    )
    require(world)
    operations.validate(**parties(world, trader), place_keys=[world.border.place_key])
    world.bid(trader, there, BID)
    with pytest.raises(Forbidden):
        world.bid(trader, back, BID)
    operations.validate(**parties(world, trader), whole_network=True)
    world.bid(trader, back, BID)
    operations.revoke(**parties(world, trader), reason="Contract ended")
    with pytest.raises(Forbidden):
        world.bid(trader, there, BID)
    assert "Grid Operator has revoked your validation" in subjects(trader)


def test_with_two_operators_both_must_have_validated(world):
    trader, other = world.bidder(), world.member("Other Grid", kind=Kind.SYSTEM_OPERATOR)
    both = [world.operator.organisation, other.organisation]
    assign_operators(actor=world.admin, border=world.border, operators=both)
    require(world)
    operations.require_at(actor=other, place_keys=[world.border.place_key])
    operations.validate(**parties(world, trader), whole_network=True)
    auction = world.auction()
    with pytest.raises(Forbidden, match=r"validation by Other Grid\."):
        world.bid(trader, auction, BID)
    operations.validate(actor=other, organisation=trader.organisation, whole_network=True)
    world.bid(trader, auction, BID)
    assign_operators(actor=world.admin, border=world.border, operators=both[:1])
    newcomer = world.bidder("Newcomer")
    operations.validate(**parties(world, newcomer), whole_network=True)
    world.bid(newcomer, auction, BID)


def test_an_operator_has_no_say_at_anothers_place(world):
    trader, other = world.bidder(), world.member("Other Grid", kind=Kind.SYSTEM_OPERATOR)
    keys = [world.border.place_key]
    with pytest.raises(Invalid, match="no place of Other Grid"):
        operations.require_at(actor=other, place_keys=keys)
    with pytest.raises(Invalid, match="no place of Other Grid"):
        operations.validate(actor=other, organisation=trader.organisation, place_keys=keys)
    require(world)
    operations.validate(actor=other, organisation=trader.organisation, whole_network=True)
    with pytest.raises(Forbidden):
        world.bid(trader, world.auction(), BID)


def test_a_request_waits_in_the_operators_queue_and_a_refusal_keeps_what_stands(world):
    trader, operator = world.bidder(), world.operator.organisation
    operations.validate(**parties(world, trader), place_keys=[world.border.place_key])
    world.api(trader).write("POST", f"validations/operators/{operator.eic}/", {"note": "More"})
    with pytest.raises(Conflict, match="still waits"):
        operations.ask(actor=trader, operator=operator)
    [item] = work.items(world.operator)
    assert (item.title, formats.when(item.due_at)) == ("Trader", "18 Jan 2027, 17:00 CET")
    path = f"network-users/{trader.organisation.eic}/refuse/"
    answer = world.api(world.operator).write("POST", path, {"reason": "No contract"})
    assert (answer["status"], answer["place_keys"]) == ("validated", [world.border.place_key])
    assert work.items(world.operator) == []


def test_an_operator_sees_which_of_its_borders_a_member_wants(world):
    organisation = world.bidder().organisation
    organisation.wanted_borders = ["CH-IT", "FR-ES"]
    organisation.save()
    world.bidder("Idle")
    [user] = world.api(world.operator).read("network-users/?wants=ch-it")["results"]
    assert (user["wanted_borders"], user["standing"]) == (["CH-IT"], "none")
    export = world.browser(world.operator).get("/network-users/?export=csv").content.decode()
    assert "CH-IT,Not validated" in export.replace(";", ",")


def test_a_contract_that_ends_warns_both_sides_until_it_is_renewed(world):
    trader, api = world.bidder(), world.api(world.operator)
    operations.validate(**parties(world, trader), whole_network=True)
    path = f"network-users/{trader.organisation.eic}/contracts/"
    facts = {"kind": "dispatching", "reference": "D 1", "start_date": date(2026, 1, 1)}
    assert api.call("POST", path, facts | {"end_date": "2025-01-01"}).status_code == 400
    contract = api.write("POST", path, facts | {"end_date": "2027-02-11"})
    assert "recorded already" in api.call("POST", path, facts).json()["detail"]
    assert work.items(world.operator) == []
    world.clock.advance(days=1)
    jobs.remind_of_contracts()
    jobs.remind_of_contracts()
    assert subjects(trader).count("Renew your contract: Dispatching contract D 1") == 1
    assert [item.kind for item in work.items(world.operator)] == ["Contract ends"]
    world.api(world.operator).write("PUT", f"{path}{contract['id']}/", facts)
    assert work.items(world.operator) == []


def test_an_operator_keeps_a_users_balancing_groups(world):
    trader, operator = world.bidder(), world.operator.organisation
    other = world.member("Other Grid", kind=Kind.SYSTEM_OPERATOR)
    group = operations.add_group(**parties(world, trader), code=" 10ych-swiss gridz")
    with pytest.raises(Invalid, match="check character"):
        operations.add_group(**parties(world, trader), code="10YCH-SWISSGRIDA")
    assert group.code == "10YCH-SWISSGRIDZ"
    assert queries.balancing_groups(trader.organisation, operator) == [group]
    assert queries.balancing_groups(trader.organisation, other.organisation) == []
    with pytest.raises(Forbidden):
        operations.retire_group(actor=other, group=group)
    operations.retire_group(actor=world.operator, group=group)
    assert queries.balancing_groups(trader.organisation, operator) == []
    assert operations.add_group(**parties(world, trader), code=group.code) == group


def test_validations_are_read_only_in_a_scope():
    with scope(), pytest.raises(ScopeError):
        Validation.objects.all()


def test_each_condition_costs_a_bid_one_query(world, monkeypatch, django_assert_num_queries):
    trader = world.bidder()
    require(world)
    operations.validate(**parties(world, trader), whole_network=True)
    terms.accept(actor=trader, edition=terms.publish(actor=world.operator, title="T", text="T"))
    terms.demand_acceptance(actor=world.operator, transactions=["primary_bid"])
    monkeypatch.setattr(time, "_sources", time._sources[:1])  # the database's, which is a query
    for condition in (conditions.is_validated, conditions.has_accepted_terms):
        with django_assert_num_queries(1):
            condition(trader.organisation, world.market, world.border)
