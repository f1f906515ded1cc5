from datetime import timedelta

import pytest

from auctions.downtime import uptime
from auctions.downtime.models import Downtime, Uptime
from auctions.lifecycle.operations import cancel
from portal import verification
from portal.notices.models import Notice
from tests.gas import Gas


def beat_at(world, instant, seconds=0):
    world.clock.set(instant + timedelta(seconds=seconds))
    uptime.beat()


def told():
    return list(Notice.objects.filter(key__startswith="downtime:").order_by("pk"))


def work(world):
    return [item["url"] for item in world.api(world.admin).read("work/")["results"]]


@pytest.mark.parametrize(
    ("last_beat", "next_beat", "was_down"),
    [
        (-600, 600, True),
        (-5, 600, True),
        (-600, 1, True),
        (-5, 5, False),  # a restart
        (-2, 600, False),  # it may have lived to see the gate
        (-600, -1, False),
        (None, 600, False),  # history from before the first beat
    ],
)
def test_gas_is_cancelled_and_the_admin_told_only_of_a_gate_in_a_long_silence(
    world, last_beat, next_beat, was_down
):
    gas, power = Gas(world).auction(), world.auction()
    for seconds in filter(None, (last_beat, next_beat)):
        beat_at(world, gas.closes_at, seconds)
    world.clock.run(gas.closes_at + timedelta(hours=1))  # the clock is late in every case
    gas.refresh_from_db()
    power.refresh_from_db()
    assert (gas.status, power.status) == ("cancelled" if was_down else "closed", "closed")
    assert [set(each.auctions.all()) for each in Downtime.objects.all()] == [
        {gas, power}
    ] * was_down
    assert len(told()) == was_down


def test_a_market_may_keep_its_gas_auctions_and_the_admin_is_still_told(world):
    gas = Gas(world)
    gas.market.cancels_after_outage = False
    gas.market.save()
    auction = gas.auction()
    uptime.beat()
    assert gas.step(auction).status == "closed"
    world.clock.run(world.clock.now + timedelta(seconds=2))
    client, [notice] = world.browser(world.admin), told()
    assert "can no longer be" in client.get(notice.link).text
    assert notice.link in work(world)
    client.post(notice.link, {"keep": ""})
    assert notice.link not in work(world)


def test_the_admin_hears_of_each_gate_once_and_cancels_in_one_step(world):
    trader = world.bidder()
    first, second, withdrawn, after = (world.auction(closes_in=n) for n in (15, 25, 25, 45))
    world.bid(trader, first, (1, "8.00", 100))
    world.bid(world.bidder("Rival"), first, (1, "4.00", 100))
    cancel(actor=world.admin, auction=withdrawn, reason="A line tripped")
    uptime.beat()
    for minutes in (16, 1, 10):
        world.clock.run(world.clock.now + timedelta(minutes=minutes))
    beat_at(world, world.clock.now, 60)
    back_at = world.clock.now
    Uptime.objects.create(since=back_at, until=after.closes_at)  # a second worker's
    world.clock.run(after.closes_at)
    assert [(first.code in n.body, second.code in n.body) for n in told()] == [
        (True, False),
        (False, True),
    ]
    downtime = Downtime.objects.get()
    assert (downtime.until, set(downtime.auctions.all())) == (back_at, {first, second})
    assert world.position(trader).unbilled == 200

    client, url = world.browser(world.admin), downtime.get_absolute_url()
    assert url in work(world)
    assert url in client.get("/downtimes/").text
    page = client.get(url)
    assert page.text.count(" checked>") == 2
    client.post(url, {"cancel": first.code, "reason": page.context["form"]["reason"].value()})
    found = world.api(world.admin).read(url[1:])["auctions"]
    assert [each["status"] for each in found] == ["cancelled", "closed"]
    assert world.position(trader).unbilled == 0
    assert url not in work(world)
    assert verification.differences() == []


def test_a_decision_by_api_is_made_whole_and_once(world):
    missed, other = world.auction(), world.auction(closes_in=60)
    uptime.beat()
    world.clock.run(missed.closes_at + timedelta(seconds=2))
    api = world.api(world.admin)
    [listed] = api.read("downtimes/")["results"]
    assert (listed["gates"], listed["until"], listed["decided_at"]) == (1, None, None)
    path, body = f"downtimes/{listed['id']}/", {"cancel": [missed.code], "reason": "Down"}
    for wrong, field in (
        ({"cancel": [other.code]}, "cancel"),
        ({"cancel": [missed.code]}, "reason"),
    ):
        assert api.call("POST", path, wrong).json()["errors"][0]["field"] == field
    assert api.write("POST", path, body)["auctions"][0]["cancellation_reason"] == "Down"
    assert api.call("POST", path, body).json()["code"] == "already_decided"


@pytest.mark.parametrize(("comes_back", "status"), [(True, "closed"), (False, "cancelled")])
def test_a_punctual_clock_waits_until_it_can_tell_a_hiccup_from_downtime(world, comes_back, status):
    auction = Gas(world).auction()
    beat_at(world, auction.closes_at, -5)
    world.clock.run(auction.closes_at)
    auction.refresh_from_db()
    assert (auction.status, auction.takes_bids(world.clock.now)) == ("active", False)
    if comes_back:
        beat_at(world, auction.closes_at, 4)
    world.clock.run(auction.closes_at + timedelta(seconds=11))
    auction.refresh_from_db()
    assert auction.status == status
