from datetime import timedelta
from decimal import Decimal

import pytest

from auctions.contracts.models import Contract
from auctions.gas_bids.standing import standing_in
from auctions.lifecycle.models import Auction
from auctions.lifecycle.queries import cancellable
from auctions.limits.operations import grant, set_capacity_limit
from auctions.points.operations import change_point
from auctions.rights.models import Holding
from auctions.route_products import queries
from auctions.storage.operations import register
from auctions.validation.operations import validate
from participants.organisations.roles import Kind
from portal import verification
from portal.errors import Forbidden, Invalid
from tests.gas_bids import Market, locked

LEGS = [
    {"point": "NORTH", "capacity_type": "bundled"},
    {"point": "SEA", "capacity_type": "bundled"},
]
TIMES = {
    "period_start": "2027-02-01T06:00",
    "period_end": "2027-03-01T06:00",
    "first_deadline": "2027-01-11T11:00",
    "opens_at": "2027-01-11T12:00",
}


class Transit(Market):
    """From `exit` through `entry`, which sells at both points, to `coast`."""

    def __init__(self, world):
        super().__init__(world)
        self.coast, self.sea = (
            world.member("Coast Gas", kind=Kind.SYSTEM_OPERATOR),
            self.new_point("SEA"),
        )
        sides = {
            "exit_operator": self.entry.organisation,
            "entry_operator": self.coast.organisation,
        }
        change_point(actor=world.admin, point=self.sea, **sides)

    def admit(self, actor, limit):
        validate(actor=self.coast, organisation=actor.organisation, whole_network=True)
        grant(
            actor=self.coast, organisation=actor.organisation, amount=Decimal(limit), currency="EUR"
        )


def body(**changes):
    times = {name: f"{text}:00+01:00" for name, text in TIMES.items()}
    return {"legs": LEGS, "mechanism": "ascending_clock", **times, **changes}


@pytest.fixture
def market(world):
    return Transit(world)


def test_a_route_is_matched_as_a_whole_and_gives_a_contract_with_each_operator_at_each_point(
    world, market
):
    code = world.api(market.coast).write("POST", "gas/routes/", body())["code"]
    route = Auction.objects.get(code=code)
    assert len(list(queries.missing_offers(market.entry))) == 2
    for seller, point, capacity, price in (
        (market.exit, "NORTH", 120, "1"),
        (market.entry, "NORTH", 100, "2"),
        (market.entry, "SEA", 150, "3"),
        (market.coast, "SEA", 110, "4"),
    ):
        figures = {"capacity": capacity, "reserve_price": price, "large_step": "0.25"}
        path = f"gas/routes/{code}/offers/{point}/"
        world.api(seller).write("PATCH", path, {**figures, "small_step": "0.05"})
    assert world.api(world.admin).call("PATCH", path, {"capacity": 1}).status_code == 403
    assert world.api(market.exit).call("PATCH", path, {"capacity": 1}).status_code == 404
    assert (
        "150" not in world.browser(market.exit).get(route.get_absolute_url()).text.split("<main")[1]
    )
    world.clock.run(route.opens_at)
    route = Auction.objects.get()  # and no unbundled remainder
    gas = route.gas
    assert (gas.offered, gas.reserve_price, gas.large_step) == (100, 10, 1)
    assert route in cancellable(market.coast)

    a, b = market.trader("A"), market.trader("B")
    assert "until Coast Gas has validated" in world.browser(a).get(route.get_absolute_url()).text
    with pytest.raises(Forbidden, match="Coast Gas"):
        market.bid(a, route, 70)
    market.admit(a, 1000)
    market.admit(b, 200)
    with pytest.raises(Invalid, match="at Coast Gas"):
        market.bid(b, route, 60)
    limited = {"organisation": a.organisation, "auction_code": code}
    set_capacity_limit(actor=market.coast, place_key=market.sea.place_key, quantity=70, **limited)
    market.add_groups(a, "EAST", "WEST", operator=market.entry)
    standing = standing_in(a.organisation, route)
    assert (standing.allowed.most, standing.groups.names) == (70, ["EAST + EAST", "WEST + WEST"])
    for rival in (50, 30):
        market.bid(a, route, 70, group="WEST + WEST")
        market.round(route, (b, rival))

    assert route.is_closed
    own = Contract.objects.filter(organisation=a.organisation).order_by("number")
    assert [
        (c.operator.name, c.statement.point, c.fee, c.statement.balancing_groups) for c in own
    ] == [
        ("Upstream Gas", "North Gate", 77, {}),
        ("Downstream Gas", "North Gate", 154, {"WEST": 70}),
        ("Downstream Gas", "Sea Gate", 231, {"WEST": 70}),
        ("Coast Gas", "Sea Gate", 308, {}),
    ]
    assert locked(a) == 770
    held = Holding.objects.filter(organisation=a.organisation).order_by("pk")
    assert [(row.place_key, row.quantity, row.price) for row in held] == [
        (market.point.place_key, 70, Decimal("3.3")),
        (market.sea.place_key, 70, Decimal("7.7")),
    ]
    assert verification.differences() == []


def test_a_route_that_cannot_be_sold_is_refused_or_cancelled(world, market):
    api = world.api(market.exit)
    cave = change_point(actor=world.admin, point=market.new_point("CAVE"), kind="storage")
    register(actor=world.admin, point=cave, operator=market.entry.organisation)
    for legs, why in (
        ([LEGS[0], {"point": "CAVE", "capacity_type": "entry"}], "Only transmission operators"),
        (LEGS[:1], "from 2 to 6 points"),
        ([LEGS[0], LEGS[0]], "each point once"),
        ([{**LEGS[0], "capacity_type": "entry"}, LEGS[1]], "You sell at no point"),
    ):
        assert why in api.call("POST", "gas/routes/", body(legs=legs)).json()["detail"]
    code = api.write("POST", "gas/routes/", body())["code"]
    assert [r["code"] for r in world.api().read("gas/routes/?point=SEA")["results"]] == [code]
    world.clock.run(world.clock.now + timedelta(hours=1))
    assert Auction.objects.get().is_cancelled


def test_a_mixed_route_in_two_currencies_runs_through_its_pages(world, market, visit):
    market.use_currency(market.exit)
    trader = market.trader("A")

    market.grant(trader, "1000000", "HUF")
    seller = visit(market.entry)
    seller.menu("Special gas auctions")
    seller.follow("Routes")
    seller.follow("New route auction")
    seller.fill({"Point 1": "NORTH", "Point 2": "SEA", "Capacity type at point 2": "exit"})
    labels = ("Product starts", "Product ends", "First editing deadline", "Opens")
    seller.fill(dict(zip(labels, TIMES.values(), strict=True)))
    seller.fill({"Mechanism": "uniform_price", "Closes": "2027-01-11T13:00"})
    seller.look("route-new")
    seller.press("Create auction")
    for point in ("North Gate", "Sea Gate"):
        seller.follow(f"My offer at {point}")
        seller.fill({"Capacity": "100", "Reserve price": "1"})
        seller.press("Save offer")
        seller.sees("Your offer is saved.")
    seller.look("route-setting")
    route = Auction.objects.get()
    figures = {"capacity": 100, "reserve_price": "400"}
    world.api(market.exit).write("PATCH", f"gas/routes/{route.code}/offers/NORTH/", figures)
    world.clock.run(route.opens_at)

    bidder = visit(trader)
    bidder.menu("Special gas auctions")
    bidder.follow("Routes")
    bidder.look("routes")
    bidder.follow(route.code)
    bidder.fill({"Quantity of bid 1": "90", "Premium of bid 1": "1"})
    bidder.look("route-open")
    bidder.press("Review bids")
    bidder.press("Confirm")
    bidder.sees("Registered with receipt")
    rival = market.trader("B")

    market.grant(rival, "1000000", "HUF")
    market.bid(rival, route, (20, "1"))
    market.step(route)
    bidder.sees("Fee to Downstream Gas (Sea Gate)")
    bidder.look("route-closed")
    own = Contract.objects.filter(organisation=trader.organisation).order_by("number")
    assert [(c.quantity, c.fee, c.currency, c.statement.is_bundled) for c in own] == [
        (81, 43200, "HUF", True),
        (81, 108, "EUR", True),
        (81, 108, "EUR", False),
    ]
    assert verification.differences() == []
