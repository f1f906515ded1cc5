from datetime import UTC, datetime, timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

from auctions.network.operations import assign_operators
from auctions.rights import ledger, operations, queries
from auctions.rights.days import BorderDay
from auctions.rights.models import Nomination
from participants.ledger.models import Entry
from participants.organisations import eligibility
from participants.organisations.roles import Kind
from portal import verification
from portal.access import acting_as
from portal.errors import Conflict, Forbidden, Invalid
from portal.messages.models import MarketMessage
from tests.auctions.rights.support import (
    ADDRESS,
    DAY,
    at,
    cut_to,
    nominate,
    nominated,
    sell,
    whole_day,
)
from tests.races import PATIENCE, in_thread, until_done_or_blocked


@pytest.fixture
def holder(world):
    """It holds 10 MW in each of the day's first three slots."""
    actor = world.bidder("Holder")
    sell(world, "4.00", {actor: 10}, slots=3)
    return actor


def upload(api, content, address=ADDRESS):
    body = encode_multipart(BOUNDARY, {"file": SimpleUploadedFile("nomination", content)})
    return api.put(f"/api/v1/rights/{address}", body, MULTIPART_CONTENT)


def test_a_nomination_beyond_the_rights_is_refused_whole_and_the_earlier_one_stands(world, holder):
    api = world.api(holder)
    answer = api.write("PUT", f"rights/{ADDRESS}", {"quantities": whole_day(10, 5)})
    assert (answer["version"], answer["nominated"], answer["held"]) == (1, "3.75", "7.5")
    response = api.call("PUT", f"rights/{ADDRESS}", {"quantities": whole_day(1, 11, -1, 1)})
    assert response.status_code == 400
    faults = [(fault["slot"], fault["code"]) for fault in response.json()["errors"]]
    assert faults == [(2, "over_rights"), (3, "invalid"), (4, "over_rights")]
    assert nominated(world, holder, 3) == [10, 5, 0]


def test_a_slot_is_fixed_at_its_deadline_and_the_rest_lapses_unpaid(world, holder):
    world.clock.set(at(0) - timedelta(minutes=60, microseconds=1))
    nominate(world, holder, 4)
    entries = Entry.objects.count()
    world.clock.advance(microseconds=1)
    with pytest.raises(Invalid, match="deadline has passed, and 4 MW stand"):
        nominate(world, holder, 5, 10)
    nominate(world, holder, None, 10)
    assert nominated(world, holder, 2) == [4, 10]
    [day] = world.api(holder).read("rights/")["results"]
    assert (day["lapsed"], Entry.objects.count()) == ("1.5", entries)


def test_only_the_holder_nominates_and_on_both_sides(world, holder, monkeypatch):
    other = world.bidder("Other")
    with pytest.raises(Invalid, match="A:A"):
        nominate(world, holder, 1, counterparty=other.organisation.eic)
    with pytest.raises(Invalid, match="hold 0 MW"):
        nominate(world, other, 1)
    assert nominate(world, holder, 1, counterparty=holder.organisation.eic).version == 1

    def barred(organisation):
        raise Forbidden("Barred")

    monkeypatch.setattr(eligibility, "_use_conditions", [barred])
    with pytest.raises(Forbidden, match="Barred"):
        nominate(world, holder, 2)


def test_nobody_overwrites_a_colleagues_nomination_unawares(world, holder):
    nominate(world, world.colleague(holder, "bidder"), 3, replaces=0)
    with pytest.raises(Conflict, match="version 1 stands"):
        nominate(world, holder, 4, replaces=0)


def test_the_operator_publishes_the_deadline_and_a_later_one_reopens_nothing(world, holder):
    world.clock.set(at(0) - timedelta(minutes=50))
    path = "nomination-deadlines/ch-it-intraday/CH-IT/"
    stranger = world.member("Other Operator", kind=Kind.SYSTEM_OPERATOR)
    assert world.api(stranger).call("PUT", path, {"lead_minutes": 5}).status_code == 403
    operator = world.api(world.operator)
    for wrong in (-1, 1441):
        assert operator.call("PUT", path, {"lead_minutes": wrong}).status_code == 400
    operator.write("PUT", path, {"lead_minutes": 5, "rules": "Balance group contract"})
    published = world.api().read("nomination-deadlines/")["results"]
    assert [(d["border"], d["lead_minutes"]) for d in published] == [("CH-IT", 5), ("IT-CH", 60)]
    assert "5 minutes before" in MarketMessage.objects.get().body
    world.clock.set(at(0) - timedelta(minutes=10))
    with pytest.raises(Invalid, match="deadline has passed"):
        nominate(world, holder, 1)
    assert nominate(world, holder, 0, 1).version == 1


def test_an_operator_sees_and_exports_the_nominations_of_its_own_borders_only(world, holder):
    nominate(world, holder, 1)
    nominate(world, holder, 7, 8)
    other = world.member("Other Operator", kind=Kind.SYSTEM_OPERATOR)
    assign_operators(actor=world.admin, border=world.reverse_border, operators=[other.organisation])
    assert world.api(other).read("nominations/")["results"] == []
    assert world.browser(other).get(f"/nominations/{ADDRESS}?export=csv").status_code == 404
    [standing] = world.api(world.operator).read("nominations/")["results"]
    assert (standing["version"], standing["quantities"][:3]) == (2, [7, 8, 0])
    export = world.browser(world.operator).get(f"/nominations/{ADDRESS}?export=csv").text
    eic = holder.organisation.eic
    assert f"Holder,{eic},{eic},2,2,2027-01-12T00:15:00+01:00,2027-01-12T00:30:00+01:00,8" in export


def test_the_schedule_adds_up_all_holders_whatever_the_scope(world, holder):
    other = world.bidder("Other")
    sell(world, "1.00", {other: 5})
    nominate(world, holder, 7, 8)
    nominate(world, other, 5)
    slots = BorderDay(world.border, DAY).slots[:3]
    with acting_as(None):
        assert queries.scheduled(world.border, slots) == [12, 8, 0]
        assert queries.scheduled(world.reverse_border, slots) == [0, 0, 0]


@pytest.mark.parametrize(
    "content",
    [
        b"slot,nomination\n1,10\n3,4\n",
        "Tomorrow\r\n\r\nStart;Quantity (MW)\r\n00:00;10,0\r\n00:15;\r\n00:30;4\r\n".encode(
            "utf-16"
        ),
    ],
)
def test_a_file_replaces_the_nomination_and_what_it_leaves_out_is_zero(world, holder, content):
    nominate(world, holder, 1, 1, 1)
    assert upload(world.api(holder), content).status_code == 200
    assert nominated(world, holder, 3) == [10, 0, 4]


def test_the_template_reads_back_but_not_for_another_border_or_day(world, holder):
    nominate(world, holder, 1, 2, 3)
    api = world.api(holder)
    template = api.call("GET", f"rights/{ADDRESS}template/").content
    assert upload(api, template).json()["version"] == 2
    assert nominated(world, holder, 3) == [1, 2, 3]
    reverse = upload(api, template, ADDRESS.replace("CH-IT", "IT-CH")).json()
    assert reverse["errors"][0]["code"] == "other_border"
    next_day = upload(api, template, ADDRESS.replace("01-12", "01-13")).json()
    assert next_day["errors"][0]["row"] == 2
    assert "whole number" in upload(api, b"slot,nomination\n1,1.5\n").json()["detail"]
    assert upload(api, b"slot,nomination\n1,\n").status_code == 400


def test_the_page_previews_a_file_and_keeps_what_was_typed(world, holder):
    page, url = world.browser(holder), f"/rights/{ADDRESS}"
    file = SimpleUploadedFile("n.csv", b"slot,nomination\n1,10\n3,4\n")
    assert "The file changes 2 slots" in page.post(url, {"upload": "", "file": file}).text
    refused = page.post(url, {"slot-1": "ten", "slot-2": "11", "slot-3": "7"}).text
    assert 'value="ten"' in refused
    assert "you nominate 11 MW, but hold 10 MW" in refused
    assert not Nomination.objects.exists()


def test_the_long_day_has_a_hundred_slots(world):
    world.clock.set(datetime(2027, 10, 30, 8, tzinfo=UTC))
    holder = world.bidder()
    sell(world, "4.00", {holder: 10}, start=datetime(2027, 10, 31, 1, tzinfo=UTC))
    api, path = world.api(holder), "rights/ch-it-intraday/CH-IT/2027-10-31/"
    assert "has 100 slots" in api.call("PUT", path, {"quantities": [0] * 96}).json()["detail"]
    answer = api.write("PUT", path, {"quantities": [0] * 12 + [10] + [0] * 87})
    assert answer["slots"][12]["start"] == "2027-10-31T02:00:00+01:00"
    assert answer["nominated"] == "2.5"


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("locking", [True, False], ids=["locked", "control"])
def test_a_curtailment_cannot_slip_past_a_nomination(world, holder, monkeypatch, locking):
    """The curtailment starts just after the nomination has been checked against the rights."""
    if not locking:
        monkeypatch.setattr(ledger, "lock", lambda *places: None)
    check, racing = operations.refuse_faults, []

    def check_then_race(faults):
        check(faults)
        racing.append(in_thread(cut_to, world, 4))
        until_done_or_blocked(racing[0])

    monkeypatch.setattr(operations, "refuse_faults", check_then_race)
    nominate(world, holder, 10)
    racing[0].result(PATIENCE)
    assert nominated(world, holder) == ([4] if locking else [10])
    assert (verification.differences() == []) == locking
