from datetime import timedelta
from decimal import Decimal

import pytest

from auctions.lifecycle.operations import cancel
from auctions.rights.models import Holding
from auctions.route_products.operations import Leg, create_route, enter_offer
from participants.ledger.models import Entry
from participants.terms import operations as terms
from portal import verification
from portal.access import acting_as
from portal.errors import Conflict, Forbidden, Invalid
from portal.web import work
from tests.trading.secondary.support import OCTOBER, Market, notices
from trading.conversion import operations
from trading.conversion.models import PRODUCT_LISTS, ChangeRequest

EXIT_SIDE = slice(1)


@pytest.fixture
def market(world):
    return Market(world)


@pytest.fixture
def holder(market):
    """It holds 100 unbundled at the exit operator, under `holder.contract`."""
    actor = market.trader("Alder Gas")
    (actor.contract,) = market.sell(actor, 100, sides=EXIT_SIDE)
    return actor


@pytest.fixture
def auction(market):
    """Bundled and firm, for October."""
    return market.auction_of(OCTOBER, 200, runtime="monthly")


def authorise(market, **changes):
    for operator in market.operators:
        operations.set_policy(actor=operator, **{n: ["monthly"] for n in PRODUCT_LISTS} | changes)


def ask(actor, auction, quantity, kind="conversion", **changes):
    terms = {"contract": actor.contract.number, "quantity": quantity} | changes
    return operations.submit(actor=actor, kind=kind, auction=auction, **terms)


def offer_old_capacity(market, holder, quantity):
    grade = market.grade._replace(operator_ids=(market.exit.organisation_id,))
    return market.propose(holder, None, quantity, grade=grade)


def settle(market, *requests):
    market.clock.run(market.clock.now + timedelta(seconds=5))
    for request in requests:
        request.refresh_from_db()


def test_a_conversion_is_requested_and_approved_through_the_pages(world, market, holder, auction):
    user, operator = world.browser(holder), world.browser(market.exit)
    new = f"{auction.get_absolute_url()}request/conversion/"
    assert new not in user.get(auction.get_absolute_url()).text
    operator.post(
        "/gas/conversions/policy/", {"conversion_ex_ante": "monthly", "notification_hours": 1}
    )
    assert new in user.get(auction.get_absolute_url()).text
    assert new in user.get("/gas/conversions/new/conversion/").text
    assert holder.contract.number in user.get(new).text
    form = {"own_contract": holder.contract.number, "quantity": 80}
    assert "not both" in user.post(new, form | {"other_contract": "X"}).text
    assert "This is no bid" in user.post(new, form).text
    assert not ChangeRequest.objects.exists()
    page = user.post(new, form | {"step": "confirm"}).url
    assert "Sealed until" in user.get(page).text

    request = ChangeRequest.objects.get()
    for other in (market.exit, world.admin):
        browser = world.browser(other)
        assert browser.get(page).status_code == 404
        for address in ("/gas/conversions/", "/audit/", auction.get_absolute_url()):
            shown = browser.get(address)
            assert (shown.status_code, request.number in shown.text) == (200, False)
    assert request.number in user.get("/audit/").text
    assert notices(market.exit, request) == []

    market.clear(auction, (holder, 60))
    settle(market, request)
    ledgers = Holding.objects.count(), Entry.objects.count()
    assert (request.status, request.asked, request.quantity) == ("waiting", 80, 60)
    with acting_as(market.exit):
        assert page in [item.url for item in work.items(market.exit)]
    assert world.browser(market.entry).get(page).status_code == 404
    assert f"{page}approve/" in operator.get(page).text
    operator.post(f"{page}approve/")
    assert "Has approved" in user.get(page).text
    assert notices(holder, request) == notices(market.exit, request) == ["waiting", "approved"]
    assert ledgers == (Holding.objects.count(), Entry.objects.count())
    with pytest.raises(Conflict, match="only 40 of the 41"):
        offer_old_capacity(market, holder, 41)
    assert "no longer be withdrawn" in user.post(f"{page}withdraw/").text
    assert verification.differences() == []


def test_after_the_auction_a_conversion_has_a_deadline(world, market, holder, auction, clock):
    authorise(market, conversion_ex_ante=[], notification_hours=2)
    with pytest.raises(Conflict, match="takes no such request"):
        ask(holder, auction, 1)
    market.clear(auction, (holder, 60))
    user, operator = world.api(holder), world.api(market.entry)
    body = {"kind": "conversion", "auction": auction.code, "contract": "OLD 7", "quantity": 61}
    for field in ("operator", "quantity"):
        assert user.call("POST", "gas/conversions/", body).json()["errors"][0]["field"] == field
        body["operator"] = market.entry.organisation.eic
    made = user.write("POST", "gas/conversions/", body | {"quantity": 60})
    assert (made["status"], made["is_ex_ante"], len(made["new_contracts"])) == ("waiting", False, 1)
    request = ChangeRequest.objects.get()
    assert notices(market.entry, request) == ["waiting"]
    assert user.call("POST", "gas/conversions/", body | {"quantity": 1}).status_code == 400
    address = f"gas/conversions/{made['number']}/"
    rejected = operator.write("POST", f"{address}reject/", {"reason": "Not ours"})
    assert (rejected["status"], notices(holder, request)) == ("rejected", ["rejected"])
    assert operator.call("POST", f"{address}approve/").status_code == 409

    undecided = ask(holder, auction, 60)
    with pytest.raises(Conflict, match="gate closed"):
        ask(holder, auction, 1, "upgrade")
    clock.advance(hours=2)
    assert user.call("POST", "gas/conversions/", body).json()["code"] == "too_late"
    clock.set(OCTOBER.start)
    operations.advance()
    undecided.refresh_from_db()
    assert (undecided.status, verification.differences()) == ("expired", [])


def test_several_upgrades_are_served_in_order_from_what_was_won(world, market, holder, auction):
    authorise(market)
    holder.contract, _twin = market.sell(holder, 100, is_firm=False)
    first, dropped, second, third = (ask(holder, auction, n, "upgrade") for n in (30, 10, 40, 20))
    with pytest.raises(Conflict, match="only 0 of the 1"):
        ask(holder, auction, 1, "upgrade")
    world.api(holder).write("POST", f"gas/conversions/{dropped.number}/withdraw/")
    market.clear(auction, (holder, 50))
    settle(market, first, second, third)
    assert [each.status for each in (first, second, third)] == ["waiting", "waiting", "lapsed"]
    assert (first.quantity, second.quantity) == (30, 20)
    assert notices(market.exit, dropped) == notices(market.exit, third) == []
    steps = [operations.approve(actor=each, request=first).status for each in market.operators]
    assert steps == ["waiting", "approved"]  # the earlier contract is a bundle
    page = second.get_absolute_url()
    world.browser(market.entry).post(f"{page}reject/", {"reason": "Under repair"})
    assert "Under repair" in world.browser(holder).get(page).text
    assert verification.differences() == []


def test_a_cancelled_auction_frees_the_earlier_capacity(market, holder, auction):
    authorise(market)
    request = ask(holder, auction, 100)
    with pytest.raises(Conflict):
        offer_old_capacity(market, holder, 1)
    cancel(actor=market.exit, auction=auction, reason="Outage")
    settle(market, request)
    assert (request.status, notices(market.exit, request)) == ("lapsed", [])
    assert offer_old_capacity(market, holder, 100)


def test_what_does_not_fit_is_refused_with_its_cause(world, market, holder, auction):
    authorise(market)
    rival = market.trader("Birch Gas")

    def contract(actor=holder, **terms):
        return {"contract": market.sell(actor, 5, **terms)[0].number}

    for cause, kind, changes in [
        ("no earlier contract", "conversion", contract(rival, sides=EXIT_SIDE)),
        ("bundled already", "conversion", contract()),
        ("keeps the quality", "conversion", contract(sides=EXIT_SIDE, is_firm=False)),
        ("kWh/d", "conversion", contract(sides=EXIT_SIDE, unit="kWh/d")),
        ("no higher quality", "upgrade", {}),
        ("required", "upgrade", {"contract": " "}),
        ("another operator", "conversion", {"operator": market.entry.organisation}),
        ("balancing group", "conversion", {"balancing_groups": ["G9"]}),
    ]:
        with pytest.raises(Invalid, match=cause):
            ask(holder, auction, 1, kind, **changes)
    for quantity in (0, 201, 10**30):
        with pytest.raises(Invalid):
            ask(holder, auction, quantity)
    with pytest.raises(Invalid, match="bundled capacity"):
        ask(holder, market.auction_of(OCTOBER, 5, bundled=False, runtime="monthly"), 1)
    with pytest.raises(Conflict, match="transmission operator"):
        operations.set_policy(actor=world.operator)

    edition = terms.publish(actor=market.exit, title="Terms", text="Be fair.")
    terms.demand_acceptance(actor=market.exit, transactions=["conversion", "upgrade"])
    for kind in ("conversion", "upgrade"):
        with pytest.raises(Forbidden, match="first accept"):
            ask(holder, auction, 1, kind, contract="OLD", operator=market.exit.organisation)
    terms.accept(actor=holder, edition=edition)
    market.add_groups(holder, "G1", "G2")
    assert ask(holder, auction, 1, balancing_groups=["G2"]).balancing_groups == ["G2"]


def test_a_route_takes_no_request(market, holder, clock):
    authorise(market)
    opens_at = clock.now + timedelta(hours=1)
    route = create_route(
        actor=market.exit,
        legs=[Leg(market.point, "exit"), Leg(market.new_point("SOUTH"), "exit")],
        mechanism="uniform_price",
        runtime="monthly",
        period_start=OCTOBER.start,
        period_end=OCTOBER.end,
        opens_at=opens_at,
        closes_at=opens_at + timedelta(hours=1),
    )
    for offer in route.gas.offers:
        enter_offer(actor=market.exit, offer=offer, capacity=50, reserve_price=Decimal(1))
    clock.run(opens_at)
    for kind in ("conversion", "upgrade"):
        with pytest.raises(Invalid, match="at one point"):
            ask(holder, route, 10, kind, contract="Elsewhere 1", operator=market.exit.organisation)
