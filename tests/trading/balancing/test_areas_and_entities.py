from datetime import UTC, date, datetime

import pytest

from participants.organisations.roles import Kind
from portal.errors import Conflict, Forbidden, Invalid
from portal.markets.operations import create_market
from portal.notices.models import Notice
from portal.web import work
from tests.trading.balancing import support
from tests.trading.balancing.support import body, offer, path, sheet
from tests.world import SCAN
from trading.balancing.entities import operations


def told(actor, subject):
    return Notice.objects.filter(organisation=actor.organisation, subject=subject).exists()


def test_price_limits_need_two_months_notice_and_providers_are_told(world, provider, unit):
    api, route = world.api(world.operator), "balancing/areas/alpine/limits/"
    limits = {"minimum": "-10", "maximum": "50", "decision": "Decision 2"}
    refusal = api.call("POST", route, limits | {"applies_from": "2027-03-10"}).json()
    assert refusal["errors"][0]["code"] == "short_notice"
    assert "2027-03-11" in refusal["detail"]
    api.write("POST", route, limits | {"applies_from": "2027-03-11"})
    assert told(provider, "New price limits in Alpine area")
    assert world.api(provider).read("balancing/areas/alpine/")["limits"][-1]["maximum"] == "50.00"


def test_an_offer_meets_the_limits_of_its_dispatch_period(world, area, provider, unit):
    support.set_limits(world, area, date(2027, 3, 11), -10, 50)
    world.clock.set(datetime(2027, 3, 9, tzinfo=UTC))
    assert offer(provider, sheet(unit, date(2027, 3, 10)), {48: [(50, 60)]}).version == 1
    with pytest.raises(Invalid, match=r"from -10\.00 to 50\.00 EUR, not 60\.00"):
        offer(provider, sheet(unit, date(2027, 3, 11)), {1: [(50, 60)]})


def test_a_new_area_takes_offers_once_it_has_limits_and_only_its_first_need_no_notice(
    world, provider
):
    details = {"code": "new", "name": "New", "market": world.market.code}
    world.api(world.operator).write("POST", "balancing/areas/", details)
    api = world.api(provider)
    details = {"area": "new", "code": "s1", "name": "Battery", "kind": "storage", "capacity": "5"}
    entity = api.write("POST", "balancing/entities/", details)
    decision = f"balancing/entities/{entity['id']}/decision/"
    assert world.api(world.operator).write("POST", decision, {"approve": True})["code"] == "S1"
    route = f"balancing/entities/{entity['id']}/offers/2027-01-12/afrr/up/"
    assert api.call("PATCH", route, body({1: [(5, 1)]})).json()["code"] == "no_price_limits"

    def publish(day):
        limits = {"minimum": "0", "maximum": "50", "decision": "Decision 1", "applies_from": day}
        return world.api(world.operator).call("POST", "balancing/areas/new/limits/", limits)

    assert "2027-01-11 or later" in publish("2027-01-10").json()["detail"]
    assert publish("2028-01-11").status_code == 201  # a mistyped year does not cost two months
    assert publish("2027-01-11").status_code == 201
    assert api.write("PATCH", route, body({1: [(5, 1)]}))["version"] == 1
    assert "two months' notice" in publish("2027-01-12").json()["detail"]


def test_a_new_timetable_spares_every_day_that_takes_offers(world, area):
    api = world.api(world.operator)
    changes = {"period_minutes": 15, "gate_minutes": 25}
    answer = api.write("POST", "balancing/areas/alpine/timetables/", changes)
    assert answer["applies_from"] == "2027-01-26"
    last, first = (api.read(f"balancing/areas/alpine/days/2027-01-{n}/") for n in (25, 26))
    assert (len(last["periods"]), last["periods"][0]["is_open"]) == (48, True)
    assert (len(first["periods"]), first["periods"][0]["is_open"]) == (96, False)
    assert first["periods"][0]["gate"] == "2027-01-25T23:35:00+01:00"
    page = world.browser(world.operator).get(area.get_absolute_url())
    assert "From 26 Jan 2027 a dispatch period lasts 15 minutes" in page.text


def test_an_entity_offers_only_once_its_own_operator_approves(world, area, provider):
    entity = support.register(provider, area)
    assert [item.title for item in work.items(world.operator)] == ["G1, Provider"]
    with pytest.raises(Conflict, match="not an approved entity"):
        offer(provider, sheet(entity), {1: [(50, 10)]})
    with pytest.raises(Forbidden):
        other = world.member("Other", kind=Kind.SYSTEM_OPERATOR)
        operations.decide(actor=other, entity=entity, approve=True)
    operations.decide(actor=world.operator, entity=entity, approve=True)
    assert told(provider, "G1 is approved")
    assert offer(provider, sheet(entity), {1: [(50, 10)]}).version == 1
    with pytest.raises(Conflict, match="no longer waits"):
        operations.decide(actor=world.operator, entity=entity, approve=False, reason="No")


def test_a_refusal_needs_a_reason_and_frees_the_code(world, area, provider):
    entity = support.register(provider, area)
    with pytest.raises(Invalid, match="has that code"):
        support.register(world.member("Rival"), area, "g1")
    with pytest.raises(Invalid, match=r"from 0\.0 to 10\.0 MW, not 20\.0"):
        support.register(provider, area, "G2", capacity=10)
    with pytest.raises(Invalid, match="required"):
        operations.decide(actor=world.operator, entity=entity, approve=False)
    operations.decide(actor=world.operator, entity=entity, approve=False, reason="No test.")
    assert support.register(provider, area).status == "applied"


def test_a_member_without_the_markets_agreement_has_no_entry_and_no_entity(world, area, provider):
    market = create_market(actor=world.admin, code="other", name="Other")
    outsider = world.member("Outsider", market=market)
    with pytest.raises(Forbidden, match="no participation agreement"):
        support.register(outsider, area)
    other = world.member("Other", kind=Kind.SYSTEM_OPERATOR)
    actors = (outsider, other, provider, world.operator, world.admin)
    shown = ['href="/balancing/"' in world.browser(actor).get("/").text for actor in actors]
    assert shown == [False, False, True, True, True]


def test_indivisible_steps_need_an_approved_application_with_documents(world, area, provider):
    load = support.approved(world, provider, area, "L1", "load_portfolio", 60, 0)
    api, operator = world.api(provider), world.api(world.operator)
    whole = body({1: [("30", "10", True)]})

    def fault(where):
        return api.call("PATCH", path(where), whole).json()["errors"][0]["code"]

    route = f"balancing/entities/{load.pk}/applications/"
    assert api.upload(route, justification="Mills").json()["errors"][0]["code"] == "file_count"
    assert api.upload(route, files=SCAN.content).json()["errors"][0]["field"] == "justification"
    for approve in (False, True):
        sent = api.upload(route, justification="Mills", files=SCAN.content).json()
        again = api.upload(route, justification="Mills", files=SCAN.content).json()
        assert (fault(sheet(load)), again["code"]) == ("not_approved", "already_applied")
        here = f"balancing/applications/{sent['id']}/"
        assert operator.call("GET", f"{here}documents/1/").content == SCAN.content
        operator.write("POST", f"{here}decision/", {"approve": approve, "reason": "Read."})
    assert told(provider, "L1 may offer indivisible steps")
    assert api.write("PATCH", path(sheet(load)), whole)["offers"][0]["steps"][0]["indivisible"]
    assert fault(sheet(load, product="afrr")) == "not_eligible"


def test_only_a_load_portfolio_may_apply(provider, unit):
    with pytest.raises(Conflict, match="Only a dispatchable load portfolio"):
        support.apply(provider, unit)
