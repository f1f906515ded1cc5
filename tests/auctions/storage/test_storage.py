from datetime import date, timedelta
from decimal import Decimal

import pytest

from auctions.contracts.models import Contract
from auctions.contracts.portfolio import positions
from auctions.lifecycle.models import Auction
from auctions.lifecycle.operations import cancel
from auctions.limits.operations import set_multipliers
from auctions.mechanisms.gas_calendar.days import local, month_period, months_from
from auctions.points.operations import change_point
from auctions.storage import operations
from auctions.storage.models import Product, Strip
from portal import verification
from portal.errors import Conflict, Forbidden, Invalid
from portal.jobs import queue
from portal.notices.models import Notice
from settlement.invoicing.operations import run_month
from tests.gas_bids import Market, locked, won
from tests.world import pdf_text

YEAR = months_from(date(2027, 4, 1), 12)
APRIL = month_period(date(2027, 4, 1))
ROUNDS = {"first_round": 30, "later_rounds": 30, "pit_stop": 10}


@pytest.fixture
def market(world):
    """The exit operator runs the storage site at `point`, and a TSO is on its other side."""
    market = Market(world)
    market.point = change_point(actor=world.admin, point=market.point, kind="storage")
    return market


@pytest.fixture
def site(world, market):
    own = market.exit.organisation
    return operations.register(actor=world.admin, point=market.point, operator=own)


def package(market, site, **changes):
    contents = {"injection": 4, "withdrawal": 6, "working_volume": 1000}
    terms = {"name": "Season", "service": "package", **contents} | changes
    return operations.add_product(actor=market.exit, facility=site, **terms)


def times(clock):
    return {"opens_at": clock.now + timedelta(hours=1), "closes_at": clock.now + timedelta(hours=2)}


def typed(instants):
    return {name: f"{local(instant):%Y-%m-%dT%H:%M}" for name, instant in instants.items()}


def sold(market, product, *bids, period=YEAR):
    auction = operations.auction_product(
        actor=market.exit,
        product=product,
        mechanism="uniform_price",
        period_start=period.start,
        period_end=period.end,
        capacity=100,
        reserve_price=Decimal(10),
        **times(market.clock),
    )
    market.step(auction)
    for actor, quantity in bids:
        market.bid(actor, auction, (quantity, "0"))
    return market.step(auction)


def strips(market, parent, *months, **changes):
    terms = {"service": "injection", "mechanism": "uniform_price", "reserve_price": Decimal(1)}
    return operations.add_strips(
        actor=market.exit, parent=parent, months=months, **terms | times(market.clock) | changes
    )


def test_packages_are_sold_and_spread_over_strips_through_the_pages(world, market, clock):
    alder, birch = market.trader("Alder"), market.trader("Birch")
    seller, address = world.browser(market.exit), "/gas/facilities/NORTH/"
    form = {"point": "NORTH", "operator": market.exit.organisation.eic}
    assert world.browser(world.admin).post("/gas/facilities/new/", form).url == address
    assert "Storage system operator" in world.browser().get("/gas/facilities/").text

    form = {"name": "Season", "service": "package", "is_firm": "on", "injection_unit": "kWh/h"}
    form |= {"withdrawal_unit": "kWh/h", "working_volume_unit": "MWh"}
    assert "Say how much" in seller.post(f"{address}products/", form).text
    seller.post(f"{address}products/", form | {"injection": 4, "working_volume": 1000})
    new = f"{address}products/{Product.objects.get().pk}/auctions/"
    assert new in seller.get(address).text
    form = typed({"period_start": YEAR.start, "period_end": YEAR.end} | times(clock)) | ROUNDS
    form |= {"runtime": "free", "mechanism": "uniform_price", "capacity": 100}
    refused = seller.post(new, form)
    assert refused.context["form"].errors == {"reserve_price": ["Reserve price is missing."]}
    assert not Auction.objects.exists()
    page = seller.post(new, form | {"reserve_price": "120"}).url
    parent = market.step(Auction.objects.get())
    market.bid(alder, parent, (30, "0"))
    assert "Add monthly strips" not in seller.get(page).text
    assert market.step(parent).is_closed
    assert "30,000 MWh" in world.browser(alder).get(page).text.replace("\u202f", ",")
    assert "Add monthly strips" in seller.get(page).text

    form = typed(times(clock)) | ROUNDS | {"service": "injection", "mechanism": "pro_rata"}
    form |= {"months": ["2027-04-01", "2027-05-01"], "reserve_price": "0.5"}
    assert seller.post(f"{page}strips/", form).url == page
    april = market.step(Strip.objects.earliest("auction__period_start").auction)
    assert (april.offered, april.unit) == ([120], "kWh/h")
    assert "120 kWh/h" in Notice.objects.get(key__startswith="strips:").body
    assert (
        "You may bid for up to</dt><dd>120"
        in world.browser(alder).get(april.get_absolute_url()).text
    )
    with pytest.raises(Invalid):
        market.bid(birch, april, 1)
    market.bid(alder, april, 100)
    market.step(april)

    held = {
        p.stock.grade.quality: [r.quantity for r in p.held] for p in positions(alder.organisation)
    }
    assert held == {"Season": [30], "Season: injection strip": [100]}
    first, second = Contract.objects.order_by("pk")
    assert ("Injection per bundle", "4 kWh/h") in first.statement.particulars
    assert parent.code in world.browser(alder).get(second.get_absolute_url()).text
    assert locked(alder) == first.fee + second.fee == 3650
    (invoice,) = run_month(actor=world.admin, month=date(2027, 4, 1), early=True)
    # April has 720 of the year's 8,784 hours.
    assert (invoice.creditor, invoice.net) == (market.exit.organisation, Decimal("345.08"))
    assert verification.differences() == []


@pytest.mark.parametrize(
    "mechanism", ["uniform_price", "pay_as_bid", "pro_rata", "ascending_clock", "combined_clock"]
)
def test_in_every_mechanism_a_strip_gives_no_more_than_the_parent_did(market, site, mechanism):
    alder, birch = market.trader("Alder"), market.trader("Birch")
    parent = sold(market, package(market, site), (alder, 10), (birch, 20))
    steps = {
        "ascending_clock": {"large_step": Decimal(1), "small_step": Decimal(1)},
        "combined_clock": {"large_step": Decimal(1), "minimum_price": Decimal(1)},
    }.get(mechanism, {})
    (strip,) = strips(
        market, parent, date(2027, 4, 9), service="withdrawal", mechanism=mechanism, **steps
    )
    auction = market.step(strip.auction)
    priced = mechanism in ("uniform_price", "pay_as_bid")
    with pytest.raises(Invalid, match="limit"):
        market.bid(alder, auction, *([(30, "1"), (31, "2")] if priced else [61]))
    market.bid(alder, auction, (60, "0") if priced else 60)
    assert market.step(auction).is_closed
    assert (auction.offered, won(auction)) == ([180], {"Alder": [("", 60, 0)]})


def test_strips_need_a_fitting_parent_and_month(world, market, site):
    alder, product = market.trader(), package(market, site, withdrawal=None)
    volume = operations.add_product(
        actor=market.exit, facility=site, name="V", service="working_volume"
    )
    for unfit in (sold(market, volume), sold(market, product, period=APRIL), sold(market, product)):
        with pytest.raises(Conflict):
            strips(market, unfit, date(2027, 4, 1))
    parent = sold(market, product, (alder, 10))
    (april,) = strips(market, parent, date(2027, 4, 1))
    for field, months, changes in [
        ("months", [date(2027, 4, 2)], {}),
        ("months", [date(2027, 5, 1), date(2028, 4, 1)], {}),
        ("months", [], {}),
        ("service", [date(2027, 5, 1)], {"service": "withdrawal"}),
        ("capacity", [date(2027, 5, 1)], {"capacity": 41}),
    ]:
        with pytest.raises(Invalid) as refused:
            strips(market, parent, *months, **changes)
        assert refused.value.faults[0].field == field
    with pytest.raises(Forbidden):
        operations.add_strips(actor=market.entry, parent=parent, service="injection", months=[])
    cancel(actor=market.exit, auction=april.auction, reason="Wrong price")
    body = {"service": "injection", "months": ["2027-04-01"], "mechanism": "pro_rata"}
    body |= {"reserve_price": "1", **times(market.clock)}
    seller, address = world.api(market.exit), f"auctions/{parent.code}/strips/"
    assert seller.call("POST", address, body | {"months": ["9999-12-31"]}).status_code == 400
    cancelled, again = seller.write("POST", address, body)["strips"]
    assert (cancelled["status"], again["status"]) == ("cancelled", "setting")
    terms = world.api(alder).read(f"auctions/{again['code']}/storage/")
    assert (terms["parent_auction"], terms["entitlement"]) == (parent.code, 40)
    assert world.api().read(f"auctions/{again['code']}/storage/")["entitlement"] is None


def test_a_product_must_make_sense(market, site):
    package(market, site)
    for field, changes in [
        ("name", {"name": "SEASON"}),
        ("name", {"name": "Season: injection strip"}),
        ("service", {"service": "lng_slot"}),
        ("unit", {"unit": "kWh/h"}),
        ("injection", {"service": "injection"}),
        ("withdrawal", {"withdrawal": 0}),
        ("working_volume_unit", {"working_volume_unit": "kWh/h"}),
    ]:
        with pytest.raises(Invalid) as refused:
            package(market, site, **{"name": "Other"} | changes)
        assert refused.value.faults[0].field == field


def test_a_terminal_sells_slots_by_api(world, market, site, clock):
    admin, seller, alder = world.api(world.admin), world.api(market.entry), market.trader()
    point, body = market.new_point("QUAY"), {"operator": market.entry.organisation.eic}
    assert admin.call("POST", "gas/facilities/", body | {"point": "QUAY"}).status_code == 400
    change_point(actor=world.admin, point=point, kind="lng")
    assert (
        admin.write("POST", "gas/facilities/", body | {"point": "QUAY"})["operator_kind"] == "lso"
    )
    kinds = {each["name"]: each["kinds"] for each in admin.read("gas/operators/")["results"]}
    assert kinds == {"Upstream Gas": ["tso", "sso"], "Downstream Gas": ["tso", "lso"]}

    body = {
        "name": "Cargo",
        "service": "lng_slot",
        "working_volume": 900,
        "working_volume_unit": "m³",
    }
    product = seller.write("POST", "gas/facilities/QUAY/products/", body)
    address = f"gas/facilities/QUAY/products/{product['id']}/"
    body = {"mechanism": "pay_as_bid", "capacity": 3, "reserve_price": "1000", **times(clock)}
    body |= {"runtime": "monthly", "period_start": APRIL.start, "period_end": APRIL.end}
    auction = Auction.objects.get(code=seller.write("POST", f"{address}auctions/", body)["code"])
    set_multipliers(actor=market.entry, values={"monthly": Decimal(0)})
    market.bid(alder, market.step(auction), (2, "50"))
    market.step(auction)
    contract = Contract.objects.get()
    assert (contract.fee, contract.statement.unit, locked(alder)) == (2100, "LNG slot", 0)
    queue.drain()
    pdf = world.api(alder).call("GET", f"auctions/{auction.code}/confirmation/")
    assert "Working volume per LNG slot 900 m³" in pdf_text(pdf.content)

    series = seller.write("POST", f"{address}series/", {"runtime": "daily"})
    daily = Auction.objects.filter(gas__series=series["id"]).first()
    assert world.api().read(f"auctions/{daily.code}/storage/")["product"]["name"] == "Cargo"
    page = world.browser(market.entry).post(
        f"/{address}series/", {"runtime": "within_day", "mechanism": "pro_rata"}, follow=True
    )
    assert "Within-day" in page.text and "standing offer next" in page.text
