from datetime import date, timedelta

import pytest

from auctions.lifecycle.models import Auction
from participants.organisations.roles import Kind
from portal import periods, verification
from tests.world import entries

BODY = {
    "market": "ch-it-intraday",
    "border": "CH-IT",
    "period_start": "2027-01-12T08:00:00+01:00",
    "period_end": "2027-01-12T08:30:00+01:00",
    "opens_at": "2027-01-11T16:00:00+01:00",
    "closes_at": "2027-01-11T16:30:00+01:00",
    "offered": [100, 0],
}


def test_a_new_auction_is_public_and_the_clock_opens_and_closes_it(world):
    api = world.api(world.operator)
    codes = [api.write("POST", "auctions/", BODY)["code"] for _ in range(2)]
    assert codes == ["CH-IT-I-INTRADAY---270112-01", "CH-IT-I-INTRADAY---270112-02"]
    auction = Auction.objects.get(code=codes[0])
    statuses = []
    for instant in (auction.published_at, auction.opens_at, auction.closes_at):
        world.clock.run(instant)
        statuses.append(world.api().read(f"auctions/{codes[0]}/")["status"])
    assert statuses == ["set", "active", "closed"]


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("market", "other"),
        ("border", "DE-FR"),
        ("period_start", "2027-01-12T08:05:00+01:00"),
        ("period_start", "2027-01-12T08:00:00"),
        ("period_end", "2027-01-12T08:00:00+01:00"),
        ("period_end", "2028-01-12T08:00:00+01:00"),
        ("closes_at", "2027-01-11T15:00:00+01:00"),
        ("closes_at", "2027-01-12T08:01:00+01:00"),
        ("closes_at", "9999-12-31T23:59:59-12:00"),
        ("offered", [100]),
        ("offered", [100, -1]),
        ("offered", [100, 1.5]),
    ],
)
def test_a_faulty_specification_is_refused_at_its_field(world, field, value):
    response = world.api(world.operator).call("POST", "auctions/", {**BODY, field: value})
    assert response.status_code == 400
    assert response.json()["errors"][0]["field"].startswith(field)
    assert not Auction.objects.exists()


def test_the_specification_is_published_fifteen_minutes_before_closure(world):
    gates = {"opens_at": world.clock.now, "closes_at": world.clock.now + timedelta(minutes=14)}
    response = world.api(world.operator).call("POST", "auctions/", {**BODY, **gates})
    assert response.json()["errors"][0]["code"] == "short_notice"


def test_an_operator_sells_only_on_its_own_borders(world):
    other = world.member("Other Operator", kind=Kind.SYSTEM_OPERATOR)
    assert world.api(other).call("POST", "auctions/", BODY).json()["code"] == "not_your_border"
    eics = {"operators": [other.organisation.eic]}
    world.api(world.admin).write("PUT", f"borders/{world.border.pk}/operators/", eics)
    assert world.api(other).call("POST", "auctions/", BODY).status_code == 201


def publish(world, day, start="00:00", end="24:00"):
    form = {
        "border": world.border.pk,
        "day": day,
        "period_start": start,
        "period_end": end,
        "offered": "10",
        "opens_at": "2027-01-11T10:00",
        "closes_at": "2027-01-11T11:00",
    }
    return world.browser(world.operator).post("/auctions/new/", form)


@pytest.mark.parametrize(("day", "count"), [(date(2027, 3, 28), 92), (date(2027, 10, 31), 100)])
def test_a_clock_change_day_is_sold_and_charged_slot_by_slot(world, day, count):
    publish(world, day)
    auction = Auction.objects.get()
    assert (auction.period_start, auction.period_end) == periods.day_bounds(day, auction.zone)
    assert len({slot.label for slot in auction.slots}) == count
    winner = world.bidder()
    world.bid(winner, auction, *[(slot, "4.00", 10) for slot in range(1, count + 1)])
    world.bid(world.bidder(), auction, *[(slot, "1.00", 1) for slot in range(1, count + 1)])
    world.close(auction)
    assert world.position(winner).unbilled == count * 10
    assert verification.differences() == []


def test_the_two_quarters_past_two_are_told_apart(world):
    publish(world, date(2027, 10, 31))
    auction, trader = Auction.objects.get(), world.bidder()
    path = f"auctions/{auction.code}/"
    slots = world.api().read(path)["slots"]
    assert [(slots[i]["start"], slots[i]["label"]) for i in (9, 13)] == [
        ("2027-10-31T02:15:00+02:00", "02:15–02:30 CEST"),
        ("2027-10-31T02:15:00+01:00", "02:15–02:30 CET"),
    ]
    world.api(trader).write("PUT", f"{path}bids/", {"bids": entries((10, "7", 10), (14, "9", 10))})
    world.bid(world.bidder(), auction, (10, "1.00", 1), (14, "1.00", 1))
    world.close(auction)
    results = world.api().read(f"{path}results/")["slots"]
    assert (results[9]["price"], results[13]["price"]) == ("7.00", "9.00")
    page = world.browser(trader).get(auction.get_absolute_url()).text
    assert "02:15–02:30 CEST" in page
    assert "02:15–02:30 CET" in page


def test_the_form_asks_which_repeated_time_is_meant(world):
    assert "02:15 CEST / 02:15 CET" in publish(world, date(2027, 10, 31), "02:15", "03:00").text
    assert "The clocks skip 02:15" in publish(world, date(2027, 3, 28), "02:15", "04:00").text
    publish(world, date(2027, 10, 31), "02:15 CEST", "02:15 cet")
    assert len(Auction.objects.get().slots) == 4
