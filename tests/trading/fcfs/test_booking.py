import threading
from datetime import date, timedelta
from decimal import Decimal

import pytest

from auctions.contracts.models import Contract
from auctions.limits.models import Lock
from auctions.limits.operations import set_multipliers
from auctions.mechanisms.gas_calendar.days import HOUR, month_period
from auctions.points.operations import change_point
from auctions.storage.operations import register
from auctions.validation.operations import validate
from participants.terms import operations as terms
from portal import locks, verification
from portal.errors import Conflict, Forbidden, Invalid
from portal.jobs import queue
from portal.notices.models import Notice
from settlement.invoicing.operations import run_month
from tests.gas_bids import locked
from tests.races import PATIENCE, in_thread, until_done_or_blocked
from tests.trading.secondary.support import OCTOBER, Market, day
from tests.world import pdf_text
from trading.conversion.models import ChangeRequest
from trading.fcfs import listings, operations
from trading.fcfs.models import Booking, Listing

NOVEMBER = month_period(date(2027, 11, 1))
PRICES = {"monthly_price": Decimal(2), "daily_price": Decimal("0.1")}


@pytest.fixture
def market(world):
    return Market(world)


@pytest.fixture
def alder(market):
    return market.trader("Alder Gas")


def listed(market, capacity=100, period=OCTOBER, **changes):
    terms = {"point": market.point, "capacity": capacity, **period._asdict(), **PRICES}
    return listings.create(actor=market.exit, **terms | changes)


def ask(market, actor, quantity, period=OCTOBER, **changes):
    terms = {"point": market.point, "side": "exit", "runtime": "monthly", **period._asdict()}
    return operations.query(actor=actor, quantity=quantity, **terms | changes)


def book(market, actor, quantity, period=OCTOBER, runtime="monthly", **options):
    booking = ask(market, actor, quantity, period, runtime=runtime)
    return operations.confirm(actor=actor, booking=booking, **options)


def offered(booking):
    return [(line.grade.quality, line.quantity) for line in booking.lines.all()]


def test_a_partial_offer_is_booked_confirmed_and_invoiced_through_the_pages(world, market, alder):
    operator, user = world.browser(market.exit), world.browser(alder)
    form = {"point": "NORTH", "first_day": "2027-10-01", "last_day": "2027-10-31", "unit": "kWh/h"}
    form |= {"is_open": "on", "capacity": 100, "monthly_price": "2"}
    listing = operator.post("/gas/fcfs/new/", form | {"is_firm": "on"}).url
    operator.post("/gas/fcfs/new/", form | {"monthly_price": "1,5", "information": "Cut <often>"})
    assert "first_day" in operator.post("/gas/fcfs/new/", form).context["form"].errors
    switches = ("offers_part", "offers_other_qualities", "locks_limit", "needs_contract")
    operator.post("/gas/fcfs/policy/", {"lead_minutes": 60} | dict.fromkeys(switches, "on"))
    market.add_groups(alder, "G1", "G2")

    asking = user.get(user.get(listing).context["view"].actions()[0].url)
    form = {"product": asking.context["form"].initial["product"], "runtime": "monthly"}
    form |= {"first_day": "2027-10-01", "first_hour": 1, "last_day": "2027-10-30", "quantity": 130}
    assert "last_day" in user.post("/gas/fcfs/bookings/new/", form).context["form"].errors
    page = user.post("/gas/fcfs/bookings/new/", form | {"last_day": "2027-10-31"}).url
    shown = user.get(page).text
    assert "Only 100 of the 130 kWh/h" in shown and "Cut &lt;often&gt;" in shown
    assert operator.get(page).status_code == 404
    form = {"lines": [1, 2], "balancing_group": "G2", "contract_id": "NUC 42"}
    assert user.post(page, form).url == page
    assert "booked already" in user.post(page, form).text

    firm, other = Contract.objects.order_by("pk")
    assert [(c.quantity, c.fee) for c in (firm, other)] == [(100, 200), (30, 45)]
    assert (locked(alder), Lock.objects.get().status) == (245, "won")
    assert other.number in operator.get(page).text
    assert "Alder Gas" in operator.get("/gas/fcfs/bookings/").text
    assert "NUC 42" in user.get(firm.get_absolute_url()).text
    assert ">0 kWh/h" in world.browser().get(listing).text
    address = f"{page[1:]}confirmation/"
    assert world.api(alder).call("GET", address).status_code == 202
    queue.drain()
    for actor in (alder, market.exit):
        pdf = world.api(actor).call("GET", address).content
        text = pdf_text(pdf)
        assert b"/ByteRange" in pdf and "Auction" not in text
        assert all(s in text for s in ("FCFS Booking Confirmation", other.number, "NUC 42", "G2"))
        own = Notice.objects.filter(organisation=actor.organisation, subject__startswith="FCFS")
        assert own.get().document
    (invoice,) = run_month(actor=world.admin, month=date(2027, 10, 1), early=True)
    assert (invoice.creditor, invoice.net) == (market.exit.organisation, 245)

    edit = operator.get(f"{listing}edit/").context["form"].initial
    edit = {name: value for name, value in edit.items() if value is not None}
    assert "100 kWh/h are booked" in operator.post(f"{listing}edit/", edit | {"capacity": 99}).text
    assert operator.post(f"{listing}edit/", edit | {"capacity": 120}).url == listing
    assert "Close it for booking" in operator.post(f"{listing}remove/").text
    assert verification.differences() == []


def test_all_products_draw_on_one_capacity_hour_by_hour(world, market, alder):
    listed(market, within_day_price=Decimal("0.01"))
    seller = world.api(market.exit)
    body = {"point": "NORTH", "capacity": 80, "monthly_price": "3", **NOVEMBER._asdict()}
    november = seller.write("POST", "gas/fcfs/", body)
    both = OCTOBER._replace(end=NOVEMBER.end)
    (line,) = ask(market, alder, 90, both).lines.all()
    assert (line.quantity, line.unit_price) == (80, 5)
    assert offered(ask(market, alder, 1, both, runtime="daily")) == []

    rest = day(30)._replace(start=day(30).start + HOUR)  # 24 of that day's 25 hours
    book(market, alder, 30, rest, "within_day")
    book(market, alder, 50, day(29)._replace(end=day(30).end), "daily")
    assert [each.fee for each in Contract.objects.order_by("pk")] == [Decimal("7.20"), 10]
    assert offered(ask(market, alder, 100)) == [("Firm", 20)]
    free = world.api().read("gas/fcfs/")["results"][1]["free"]
    assert [run["quantity"] for run in free] == [100, 50, 20, 100]
    address = f"gas/fcfs/{november['id']}/"
    assert seller.write("PATCH", address, {"is_open": False})["monthly_price"] == "3"
    assert ask(market, alder, 1, both).status == "unavailable"
    seller.write("DELETE", address)
    assert Listing.objects.count() == 1


def test_the_operator_decides_on_parts_and_other_qualities(world, market, alder):
    listed(market, 50)
    listed(market, 200, is_firm=False)
    listed(market, 20, own_quality="Cold only")
    for part, others, expected in [
        (True, True, [("Firm", 50), ("Cold only", 20), ("Interruptible", 30)]),
        (True, False, [("Firm", 50)]),
        (False, True, [("Interruptible", 100)]),
        (False, False, []),
    ]:
        settings = {"offers_part": part, "offers_other_qualities": others}
        world.api(market.exit).write("PATCH", "gas/fcfs/policy/", settings)
        assert offered(ask(market, alder, 100)) == expected


def test_only_what_was_offered_and_still_stands_is_booked(world, market, alder, clock):
    listing, api = listed(market), world.api(alder)
    listed(market, is_firm=False)

    def offer(quantity):
        body = {"point": "NORTH", "side": "exit", "runtime": "monthly", **OCTOBER._asdict()}
        made = api.write("POST", "gas/fcfs/bookings/", body | {"quantity": quantity})
        return f"gas/fcfs/bookings/{made['id']}/confirm/"

    def refusal(address, **body):
        return api.call("POST", address, body).json()["code"]

    part, whole = offer(120), offer(100)
    assert refusal(part) == refusal(part, lines=[1, 3]) == refusal(part, lines=[]) == "invalid"
    book(market, market.trader("Birch Gas"), 1)
    assert refusal(whole) == refusal(part, lines=[1, 2]) == "taken"
    booked = api.write("POST", part, {"lines": [2]})
    assert [line["is_booked"] for line in booked["lines"]] == [False, True]
    assert (booked["status"], len(booked["contracts"])) == ("booked", 1)
    cheap = offer(5)
    listings.change(actor=market.exit, listing=listing, monthly_price=Decimal(3))
    assert refusal(cheap) == "price_changed"
    stale = offer(5)
    clock.advance(minutes=15)
    assert refusal(stale) == "expired"
    assert Contract.objects.count() == 2


def test_the_financial_limit_counts_unless_the_operator_waives_it(market, alder):
    listed(market)
    market.grant(alder, "100")
    set_multipliers(actor=market.exit, values={"monthly": Decimal(2)})
    with pytest.raises(Invalid, match=r"would lock 104\.00"):
        book(market, alder, 26)
    assert not Booking.objects.exclude(booked_at=None).exists()
    book(market, alder, 25)
    listings.set_policy(actor=market.exit, locks_limit=False)
    book(market, alder, 75)
    assert locked(alder) == 100


def test_a_booking_needs_only_its_sellers_validation_and_terms(world, market):
    listed(market)
    user = world.member("Birch Gas")
    market.grant(user, "100")
    validate(actor=market.exit, organisation=user.organisation, whole_network=True)
    terms.publish(actor=market.entry, title="Terms", text="Be fair.")
    terms.demand_acceptance(actor=market.entry, transactions=["primary_bid"])
    assert book(market, user, 10).booked == 10
    with pytest.raises(Forbidden, match="Downstream Gas"):
        ask(market, user, 10, side="entry")


def test_an_upgrade_request_can_come_with_the_booking(world, market, alder):
    listed(market)
    (old,) = market.sell(alder, 40, sides=slice(1), is_firm=False)
    upgrade = {"upgrade_contract": old.number, "upgrade_quantity": 30}
    with pytest.raises(Invalid, match="takes no upgrade"):
        book(market, alder, 30, **upgrade)
    listings.set_policy(actor=market.exit, takes_upgrades=True)
    with pytest.raises(Invalid) as refused:
        book(market, alder, 29, **upgrade)
    assert (refused.value.faults[0].field, Contract.objects.count()) == ("upgrade_quantity", 1)
    booking = book(market, alder, 30, **upgrade)
    request, operator = ChangeRequest.objects.get(), world.browser(market.exit)
    assert request.number in operator.get(booking.get_absolute_url()).text
    approved = operator.post(f"{request.get_absolute_url()}approve/", follow=True)
    assert "Has approved" in approved.text
    assert verification.differences() == []


def test_bad_requests_and_listings_are_refused_at_their_field(world, market, alder, clock):
    listed(market)
    soon = clock.now + 2 * HOUR
    for field, changes in [
        ("quantity", {"quantity": 0}),
        ("runtime", {"runtime": "free"}),
        ("start", {"start": day(2).start}),
        ("end", {"end": OCTOBER.start}),
        ("end", {"runtime": "daily", "end": OCTOBER.end + timedelta(days=400)}),
        ("end", {"runtime": "within_day", "end": OCTOBER.start + HOUR}),
        ("start", {"runtime": "within_day", "start": soon, "end": clock.now + 20 * HOUR}),
        ("unit", {"unit": "barrel"}),
    ]:
        with pytest.raises(Invalid) as refused:
            ask(market, alder, **{"quantity": 1} | changes)
        assert refused.value.faults[0].field == field
    for field, changes in [
        ("start", {"start": NOVEMBER.start + HOUR}),
        ("end", {"end": NOVEMBER.start}),
        ("capacity", {"capacity": -1}),
        ("daily_price", {"daily_price": Decimal(-1)}),
        ("daily_price", dict.fromkeys(PRICES)),
    ]:
        with pytest.raises(Invalid) as refused:
            listed(market, period=NOVEMBER, **changes)
        assert refused.value.faults[0].field == field

    with pytest.raises(Forbidden):
        ask(market, world.member("Not validated"), 1)
    booking = ask(market, alder, 1)
    terms.publish(actor=market.exit, title="Terms", text="Be fair.")
    terms.demand_acceptance(actor=market.exit, transactions=["primary_bid"])
    with pytest.raises(Forbidden, match="first accept"):
        operations.confirm(actor=alder, booking=booking)
    site = change_point(actor=world.admin, point=market.new_point("CAVE"), kind="storage")
    register(actor=world.admin, point=site, operator=market.exit.organisation)
    with pytest.raises(Conflict, match="transmission operator"):
        listed(market, point=site)


def race_for_the_last_capacity(market, monkeypatch):
    """The first booking stalls once it has found the capacity free, and the second sets out."""
    listed(market)
    users = [market.trader(name) for name in ("Birch Gas", "Cedar Gas")]
    offers = [ask(market, user, 100) for user in users]
    stalled, resume, original = threading.Event(), threading.Event(), operations._describe

    def slow(*args):
        if not stalled.is_set():
            stalled.set()
            assert resume.wait(PATIENCE)
        return original(*args)

    def confirm(index):
        return operations.confirm(actor=users[index], booking=offers[index])

    monkeypatch.setattr(operations, "_describe", slow)
    ahead = in_thread(confirm, 0)
    assert stalled.wait(PATIENCE)
    behind = in_thread(confirm, 1)
    until_done_or_blocked(behind)
    resume.set()
    ahead.result(PATIENCE)
    return behind.exception(PATIENCE), sum(each.quantity for each in Contract.objects.all())


@pytest.mark.django_db(transaction=True)
def test_two_bookings_cannot_take_the_last_capacity(market, monkeypatch):
    refusal, sold = race_for_the_last_capacity(market, monkeypatch)
    assert (refusal.code, sold, verification.differences()) == ("taken", 100, [])


@pytest.mark.django_db(transaction=True)
def test_control_without_the_lock_both_take_it(market, monkeypatch):
    monkeypatch.setattr(locks, "acquire", lambda *args, **kwargs: None)
    assert race_for_the_last_capacity(market, monkeypatch) == (None, 200)
    assert any("more is booked than was listed" in each for each in verification.differences())
