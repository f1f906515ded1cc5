import re
from datetime import date, time, timedelta
from html import escape
from itertools import islice

import pytest

from auctions.calendar.operations import change_product, fill_calendar
from auctions.calendar.timetable import occurrences
from auctions.lifecycle.models import Auction
from auctions.lifecycle.offers.capacity import Figures
from auctions.lifecycle.offers.operations import publish_offer
from auctions.lifecycle.operations import cancel
from auctions.network.operations import assign_operators
from participants.organisations.roles import Kind
from portal.errors import Invalid
from portal.notices.models import Notice
from portal.web import work
from tests.auctions.calendar.helpers import auction, local, product, run


def test_id1_and_id2_are_created_ahead_on_the_rulebooks_timetable(world):
    product(world, "id1", standing_offer=100)
    product(world, "id2", standing_offer=50)
    first, second = auction("CH-IT-I-ID1 270112"), auction("CH-IT-I-ID2 270112")
    assert (first.opens_at, first.closes_at) == (
        local("2027-01-11 16:00"),
        local("2027-01-11 16:30"),
    )
    assert (first.offer_due_at, first.offered) == (local("2027-01-11 16:15"), [100] * 96)
    assert (second.opens_at, second.closes_at) == (
        local("2027-01-12 09:00"),
        local("2027-01-12 09:30"),
    )
    assert (second.period_start, second.offered) == (local("2027-01-12 12:00"), [50] * 48)


def test_a_border_runs_for_a_year_with_nobody_creating_auctions(world):
    product(world, "monthly", standing_offer=100, days_ahead=20)
    product(world, "yearly", standing_ntc=80, days_ahead=20)
    for week in range(1, 52):
        run(world, f"{date(2027, 1, 11) + timedelta(weeks=week)} 12:00")
    closed = Auction.objects.filter(status="closed").order_by("period_start", "code")
    months = [f"CH-IT-M-BASE-------27{month:02}01-01" for month in range(2, 13)]
    new_year = ["CH-IT-M-BASE-------280101-01", "CH-IT-Y-BASE-------280101-01"]
    assert [each.code for each in closed] == [*months, *new_year]
    assert (closed.last().slot_hours, closed.last().offered) == (366 * 24, [80])


def test_gates_in_working_days_pass_over_weekends_and_holidays(world):
    monthly = product(world, "monthly", opens_days_before=3, closes_days_before=2)
    april = list(islice(occurrences(monthly, closing_after=world.clock.now), 3))[-1]
    assert april.first_date == date(2027, 4, 1)
    assert april.closes_at == local("2027-03-30 14:00")
    assert april.opens_at == local("2027-03-26 10:00")  # before the weekend and Easter Monday


def test_an_auction_is_created_once_and_not_again_after_its_cancellation(world):
    product(world, standing_offer=100)
    cancel(actor=world.operator, auction=Auction.objects.get(), reason="Outage")
    fill_calendar()
    assert Auction.objects.get().is_cancelled


def test_no_auction_is_created_outside_the_days_or_once_stopped_or_unassigned(world):
    day = date(2027, 1, 13)
    product(world, standing_offer=1, first_date=day, last_date=day, days_ahead=9)
    change_product(actor=world.operator, product=product(world, "id2"), is_active=False)
    product(world, border=world.reverse_border)
    assign_operators(actor=world.admin, border=world.reverse_border, operators=[])
    before = Auction.objects.count()
    run(world, "2027-01-20 08:00")
    assert Auction.objects.count() == before == 3


def test_a_missing_offer_is_alerted_before_its_deadline_and_cancelled_at_it(world):
    product(world)
    alerts = Notice.objects.filter(subject__contains="no offered capacity")
    run(world, "2027-01-11 13:59")
    assert not alerts.exists()
    assert "Offer to publish" in [item.kind for item in work.items(world.operator)]
    run(world, "2027-01-11 14:00")
    run(world, "2027-01-11 16:14")
    assert {n.organisation for n in alerts} == {
        world.operator.organisation,
        world.admin.organisation,
    }
    assert auction("CH-IT-I-ID1 270112").status == "setting"
    run(world, "2027-01-11 16:15")
    assert "No offered capacity" in auction("CH-IT-I-ID1 270112").cancellation_reason


def test_a_new_standing_offer_reaches_waiting_auctions_but_not_one_given_by_hand(world):
    id1 = product(world, days_ahead=2)
    publish_offer(actor=world.operator, auction=auction("CH-IT-I-ID1 270112"), figures=Figures([7]))
    change_product(actor=world.operator, product=id1, standing_offer=70)
    assert [each.offered[0] for each in Auction.objects.order_by("pk")] == [7, 70]


@pytest.mark.parametrize(
    ("preset", "changes", "field"),
    [
        ("id1", {"closes_time": time(15)}, "closes_time"),
        ("id2", {"closes_time": time(12, 30)}, "closes_time"),
        ("id2", {"delivery_from": time(12, 5)}, "delivery_from"),
        ("id2", {"delivery_until": time(11)}, "delivery_until"),
        ("monthly", {"is_base": False}, "is_base"),
        ("id1", {"first_date": date.max}, "first_date"),
        ("id1", {"code": "shadow"}, "code"),
        ("id1", {"standing_offer": 1, "standing_ntc": 1}, "standing_ntc"),
        ("id1", {"standing_limit": 1}, "standing_limit"),
    ],
)
def test_an_unsound_product_is_refused_at_its_field(world, preset, changes, field):
    with pytest.raises(Invalid) as refusal:
        product(world, preset, **changes)
    assert [fault.field for fault in refusal.value.faults] == [field]


def test_an_operator_sets_up_a_border_a_subset_and_a_product_by_api(world):
    api = world.api(world.member("Other", kind=Kind.SYSTEM_OPERATOR))
    zones = {"from_name": "France", "from_eic": "10YFR-RTE------C", "to_name": "Britain"}
    body = {"market": world.market.code, "code": "FR-GB", **zones, "to_eic": "10YGB----------A"}
    border = api.write("POST", "borders/", body)
    api.write(
        "POST", f"borders/{border['id']}/subsets/", {"code": "if1-fr-gb", "interconnectors": "IFA"}
    )
    gates = {"opens_days_before": 1, "opens_time": "11:00", "closes_days_before": 1}
    daily = {"code": "DAILY", "horizon": "Daily", **gates, "closes_time": "11:30", "days_ahead": 1}
    made = api.write(
        "POST", "products/", {"market": body["market"], "border": "IF1-FR-GB", **daily}
    )
    api.write("PATCH", f"products/{made['id']}/", {"standing_offer": 556})
    assert api.read("auctions/IF1-FR-GB-D-DAILY--270112-01/")["offered"] == [556] * 96
    again = api.call(
        "POST", "products/", {"market": body["market"], "border": "IF1-FR-GB", **daily}
    )
    assert "already has this product" in again.json()["detail"]

    theirs = {
        **body,
        "code": "X-Y",
        "from_eic": world.border.to_eic,
        "to_eic": world.border.from_eic,
    }
    assert api.call("POST", "borders/", theirs).json()["errors"][0]["code"] == "taken"


def test_the_public_calendar_shows_created_and_planned_auctions(world):
    product(world, standing_offer=100)
    listed = world.api().read("calendar/?until=2027-01-13T00:00:00Z")["results"]
    assert [(each["code"], each["status"]) for each in listed] == [
        ("CH-IT-I-ID1--------270112-01", "set"),
        (None, "planned"),
    ]
    assert world.browser().get("/calendar/?month=2027-11").content.count(b">CH-IT ID1<") == 30
    assert world.browser().get("/calendar/?export=csv").content.count(b"\n") == 1 + 21
    assert world.browser().get("/calendar/?month=0001-01").status_code == 400


def test_a_busy_day_is_counted_by_horizon_and_listed_on_a_page_of_its_own(world, monkeypatch):
    monkeypatch.setattr("auctions.calendar.events.LISTED_IN_A_DAY", 2)
    product(world, standing_offer=100)
    id1, first = "CH-IT-I-ID1--------270112-01", world.auction()
    assert first.code in world.browser().get("/calendar/").text
    second = world.auction(border=world.reverse_border)

    month = world.browser().get("/calendar/").text
    link = "/calendar/days/2027-01-11/?horizon=Intraday&commodity=electricity"
    assert f'href="{escape(link)}"><b>3</b> Intraday' in month
    assert first.code not in month and month.count(">CH-IT ID1<") == 20
    day = world.browser().get(link).text
    assert day.index(first.code) < day.index(second.code) < day.index(id1)
    assert second.code not in world.browser().get(f"{link}&border=CH-IT").text
    assert "Planned" in world.browser().get("/calendar/days/2027-01-30/").text
    assert world.browser().get("/calendar/days/2027-02-30/").status_code == 404


def test_the_feed_keeps_an_events_identity_and_marks_a_cancellation(world):
    def events():
        content = world.browser().get("/calendar.ics?border=CH-IT").content
        assert max(map(len, content.split(b"\r\n"))) <= 75
        return content.decode().replace("\r\n ", "").split("BEGIN:VEVENT\r\n")[1:]

    product(world, standing_offer=100)
    planned = events()[1]
    assert "STATUS:TENTATIVE" in planned and "DTSTART:20270112T150000Z" in planned
    run(world, "2027-01-11 17:00")
    reason = "Störung; line 1, " + "ü" * 60 + "\nEND:VEVENT"
    cancel(actor=world.operator, auction=auction("CH-IT-I-ID1 270113"), reason=reason)
    cancelled = events()[1]
    assert re.search("UID:.*", cancelled)[0] == re.search("UID:.*", planned)[0]
    assert "STATUS:CANCELLED" in cancelled
    assert "Störung\\; line 1\\, " + "ü" * 60 + "\\nEND:VEVENT" in cancelled
