import json
from datetime import UTC, date, datetime, timedelta

import pytest

from auctions.curtailment.operations import curtail
from auctions.lifecycle.operations import cancel, create_auction
from auctions.rights.days import BorderDay
from portal import verification

NO_DATA = {"status": 400, "message": "No Data found"}


def ask(world, route, **query):
    return world.api().get(f"/OWSMP/{route}", query)


def monthly(world, first, last):
    return create_auction(
        actor=world.operator,
        border=world.border,
        period_start=BorderDay(world.border, first).bounds[0],
        period_end=BorderDay(world.border, last).bounds[1],
        opens_at=world.clock.now,
        closes_at=world.clock.now + timedelta(minutes=30),
        offered=[100],
        horizon="Monthly",
        is_base=True,
    )


def whole_day(world, day, minutes):
    """The answer for a closed auction of that day."""
    world.market.slot_minutes = minutes
    world.market.save()
    where = BorderDay(world.border, day)
    world.close(world.auction([100] * len(where.slots), start=where.bounds[0]))
    [answer] = ask(world, "getauctions", corridor="CH-IT", horizon="Intraday", fromdate=day).json()
    return answer


def names(rows):
    return [(row["productIdentification"], row["productHour"]) for row in rows]


def test_jao_py_reads_corridors_a_monthly_auction_its_bids_and_curtailments(live_server, world):
    from jao import JaoAPIClient

    a, b, month = world.bidder("A"), world.bidder("B"), date(2027, 2, 1)
    auction = monthly(world, month, date(2027, 2, 28))
    monthly(world, date(2027, 3, 1), date(2027, 3, 31))
    world.bid(a, auction, (1, "2.11", 70))
    world.bid(b, auction, (1, "1.07", 50))
    world.close(auction)
    start = datetime(2027, 2, 10, 7, tzinfo=UTC)
    period = {"start": start, "end": start + timedelta(hours=4)}
    curtail(actor=world.operator, border=world.border, remaining=40, reason="Storm", **period)

    client = JaoAPIClient("any key")
    client.BASEURL = f"{live_server.url}/OWSMP/"
    client.s.trust_env = False  # no proxy between the client and the test server
    assert client.query_auction_corridors() == ["CH-IT", "IT-CH"]
    assert client.query_auction_horizons() == ["Yearly", "Monthly", "Daily", "Intraday"]
    details = client.query_auction_details_by_month("CH-IT", month, "Monthly")
    assert details["identification"] == "CH-IT-M-BASE-------270201-01"
    figures = ("auctionPrice", "requestedCapacity", "allocatedCapacity", "winnerPartyCount")
    assert [details[name] for name in figures] == [1.07, 120, 100, 2]
    bids = client.query_auction_bids_by_month("CH-IT", month)
    columns = ["productIdentification", "price", "quantity", "awardedQuantity", "awardedPrice"]
    assert bids[columns].to_numpy().tolist() == [
        ["BASE------", 2.11, 70, 70, 1.07],
        ["BASE------", 1.07, 50, 30, 1.07],
    ]
    [cut] = client.query_curtailments_by_month("CH-IT", month).to_dict("records")
    assert (cut["curtailmentPeriodStart"], cut["curtailmentPeriodStop"]) == tuple(period.values())
    assert cut["curtailedCapacity"] == 60
    assert verification.differences() == []


def test_the_long_day_has_the_fields_and_hours_of_jaos_own_answer(world, reference):
    [real] = json.loads((reference / "real/jao-getauctions-25-hour-day.json").read_text())
    ours = whole_day(world, date(2027, 10, 31), 60)
    assert ours.keys() == real.keys()
    for part in ("results", "products"):
        assert ours[part][0].keys() == real[part][0].keys()
        assert sorted(names(ours[part])) == sorted(names(real[part]))
    assert ours["marketPeriodStop"] == real["marketPeriodStop"].replace("2025-10-26", "2027-10-31")
    assert json.loads((reference / "real/jao-getauctions-no-data.json").read_text()) == NO_DATA


def test_quarter_hours_are_named_within_their_hour_on_both_clock_changes(world):
    short = names(whole_day(world, date(2027, 3, 28), 15)["results"])
    assert short[7:9] == [("B02Q4-----", "01:45-02:00"), ("B04Q1-----", "03:00-03:15")]
    long = names(whole_day(world, date(2027, 10, 31), 15)["results"])
    assert long[11:13] == [("B03Q4-----", "02:45-03:00"), ("B03DSTQ1--", "02:00-02:15*")]
    assert (len(dict(short)), len(dict(long)), long[-1][1]) == (92, 100, "23:45-24:00")


def test_bids_are_no_data_until_the_gate_has_closed_and_after_a_cancellation(world):
    auction = world.auction()
    world.bid(world.bidder(), auction, (1, "31.37", 5))
    sealed = ask(world, "getbids", auctionid=auction.code)
    assert (sealed.status_code, sealed.json()) == (400, NO_DATA)
    world.close(auction)
    assert ask(world, "getbids", auctionid=auction.code).json()[0]["price"] == 31.37
    cancel(actor=world.admin, auction=auction, reason="Wrong offer")
    assert ask(world, "getbids", auctionid=auction.code).json() == NO_DATA
    rerun = world.auction()
    query = {"corridor": "CH-IT", "horizon": "Intraday", "fromdate": "2027-01-12"}
    first, second = ask(world, "getauctions", **query).json()
    assert (first["identification"], first["isBidGateOpen"]) == (rerun.code, True)
    assert (second["cancelled"], second["results"]) == (True, [])
    assert ask(world, "getauctions", **query, shadow=1).json() == NO_DATA


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"corridor": "XX-YY"}, "No Data found"),
        ({"fromdate": "tomorrow"}, "fromdate: Date has wrong format"),
        ({"fromdate": "0001-01-01"}, "fromdate: Give days"),
        ({"todate": "2027-06-01"}, "todate: Ask for at most 62 days"),
        ({"horizon": "Weekly"}, "horizon:"),
    ],
)
def test_a_bad_query_is_refused_in_jaos_form_with_its_cause(world, change, message):
    query = {"corridor": "CH-IT", "horizon": "Intraday", "fromdate": "2027-01-12", **change}
    answer = ask(world, "getauctions", **query).json()
    assert answer["status"] == 400
    assert answer["message"].startswith(message)
