from datetime import timedelta
from decimal import Decimal

import pytest

from auctions.competing.models import Competition
from auctions.competing.operations import change_matching, match_points
from auctions.contracts.models import Contract
from auctions.gas import control
from auctions.gas.series import create_series
from auctions.gas_bids.models import GasResult, GasRound
from auctions.lifecycle import operations as lifecycle
from auctions.lifecycle import transitions
from auctions.lifecycle.models import Auction
from auctions.mechanisms.gas_calendar import month_period
from auctions.route_products.operations import Leg, create_route, enter_offer
from portal import verification
from portal.audit.models import AuditEntry
from portal.errors import Invalid
from portal.notices.models import Notice
from tests.gas_bids import Market, locked, won
from tests.tampering import tamper


class Fork(Market):
    """`exit` shares 120 between two points."""

    def __init__(self, world):
        super().__init__(world)
        self.points = [self.point, self.new_point("SOUTH")]
        self.a, self.b = self.trader("A"), self.trader("B")

    def match(self, runtime="daily"):
        return match_points(
            actor=self.exit, points=self.points, name="Fork", runtime=runtime, shared=120
        )

    def clocks(self):
        self.match("monthly")
        start, end = month_period(self.clock.now.date() + timedelta(days=40))
        terms = {"runtime": "monthly", "period_start": start, "period_end": end}
        return [self.auction("ascending_clock", point=point, **terms) for point in self.points]

    def joint_round(self, auctions, *quantities):
        for actor, auction, quantity in zip((self.a, self.b), auctions, quantities, strict=True):
            self.bid(actor, auction, quantity)
        self.next_round(auctions[0])
        return fresh(auctions)


def fresh(auctions):
    return [Auction.objects.get(pk=auction.pk) for auction in auctions]


@pytest.fixture
def fork(world):
    return Fork(world)


def test_uniform_auctions_share_the_capacity_from_the_set_up_page_to_the_explanation(world, fork):
    seller = world.browser(fork.exit)
    form = {"name": "Fork", "runtime": "daily", "shared": "150", "unit": "kWh/h", "is_firm": "on"}
    new = "/gas/special/competing/new/"
    assert "from 2 to 20 points" in seller.post(new, {**form, "points": ["NORTH"]}).text
    form["points"] = ["NORTH", "SOUTH"]
    assert "The points are matched" in seller.post(new, form, follow=True).text
    assert "already matches" in seller.post(new, form).text
    assert Notice.objects.filter(organisation=fork.entry.organisation, subject__contains="Fork")

    drafts = [fork.draft(point=point, bundled=True) for point in fork.points]
    for auction in drafts:
        for operator in fork.operators:
            fork.offer(operator, auction)
    north, south = fork.step(drafts[0]), drafts[1]
    competition = Competition.objects.get()
    assert "Change the shared capacity" in seller.get(north.get_absolute_url()).text
    seller.post(f"{competition.get_absolute_url()}edit/", {"shared": "120"})
    fork.step(north)
    path = f"gas/competitions/{competition.pk}/"
    assert world.api(fork.exit).call("PATCH", path, {"shared": 1}).json()["code"] == "not_editable"
    fork.step(north)

    fork.bid(fork.a, north, (80, "3"))
    fork.bid(fork.b, south, (80, "2"))
    fork.step(north)
    assert (won(north), won(south)) == ({"A": [("", 80, 2)]}, {"B": [("", 40, 2)]})
    assert (locked(fork.a), locked(fork.b)) == (320, 160)
    assert ("Competing with", south.code) in Contract.objects.first().statement.particulars
    page = world.browser(fork.b).get(south.get_absolute_url()).text
    assert "They have sold 120 kWh/h." in page
    assert "in a competing auction went first" in page
    report = world.api().read(path)
    assert [(a["allocated"], a["premium"]) for a in report["auctions"]] == [(80, "2"), (40, "2")]
    assert AuditEntry.objects.filter(action="competition.joined").count() == 2
    assert verification.differences() == []
    tamper(Competition.objects.all(), shared=110)
    assert len(verification.differences()) == 2  # the sum, and the marginal auction's result


def test_clocks_rise_together_until_demand_fits_and_then_go_on_alone(world, fork):
    north, south = auctions = fork.joint_round(fork.clocks(), 90, 60)
    assert [(a.status, a.round) for a in auctions] == [("active", 2)] * 2  # though both undersold
    north, south = fork.joint_round(auctions, 60, 40)
    # 20 spare, shared 40 : 60 by the unused offers.
    assert "On offer</dt><dd>68" in world.browser().get(north.get_absolute_url()).text
    control.intervene(actor=world.admin, auction=south, action="pause", reason="Alone now")
    assert fork.round(north, (fork.a, 69)).status == "active"
    fork.round(north, (fork.a, 68))
    control.intervene(actor=world.admin, auction=south, action="resume", reason="Again")
    fork.round(south, (fork.b, 50))
    assert (won(north), won(south)) == ({"A": [("", 68, 0.5)]}, {"B": [("", 50, 0.25)]})

    competition = Competition.objects.get()
    report = world.api().read(f"gas/competitions/{competition.pk}/")
    assert [(r["total"], r["fits"]) for r in report["joint_rounds"]] == [(150, False), (100, True)]
    assert [each["restricted_to"] for each in report["auctions"]] == [68, 52]
    assert "Demand fitted in round 2" in world.browser().get(competition.get_absolute_url()).text
    assert verification.differences() == []
    tamper(GasRound.objects.filter(auction=south, number__gt=1), offered=53)
    assert verification.differences() == [
        f"{competition}: round 2 does not follow from the shared capacity."
    ]


def test_the_platform_moves_joint_clocks_together_and_a_cancelled_one_drops_out(world, fork):
    north, south = auctions = fork.clocks()
    fork.bid(fork.a, north, 90)
    fork.bid(fork.b, south, 60)
    for action, status in (("pause", "paused"), ("resume", "active"), ("close", "pitstop")):
        world.clock.advance(minutes=1)
        control.intervene(actor=world.admin, auction=north, action=action, reason="Test")
        assert [auction.status for auction in fresh(auctions)] == [status] * 2
    fork.step(north)
    lifecycle.cancel_all(actor=fork.exit, auctions=[south], reason="Maintenance")
    fork.round(north, (fork.a, 85))
    fork.round(north, (fork.a, 90))
    assert won(north) == {"A": [("", 90, 0.25)]}
    assert verification.differences() == []


def test_competitors_close_in_one_transaction_or_not_at_all(world, fork, monkeypatch):
    fork.match()
    north, south = auctions = [fork.auction(point=point) for point in fork.points]
    fork.bid(fork.a, north, (80, "3"))
    bid_set = fork.bid(fork.b, south, (80, "2"))
    stored = type(bid_set).objects.filter(pk=bid_set.pk)
    monkeypatch.setattr(transitions, "BATCH", 1)
    tamper(stored, digest="0")
    world.clock.run(north.closes_at)
    assert all(auction.set_aside_at for auction in fresh(auctions))
    assert not GasResult.objects.exists()
    tamper(stored, digest=bid_set.digest)
    lifecycle.retry(actor=world.admin, auction=north)
    world.clock.run()
    assert [result.allocated for result in GasResult.objects.order_by("pk")] == [80, 40]


def test_only_side_ones_own_auctions_compete_and_one_that_cannot_is_not_held(world, fork):
    matching = fork.match()
    bundle = fork.auction(offered=130, bundled=True, entry={"capacity": 100})
    remainder = Auction.objects.get(gas__remainder_of=bundle)
    foreign = fork.auction(operator=fork.entry.organisation)
    arrangements = [auction.gas.arrangement for auction in (bundle, remainder, foreign)]
    assert arrangements == ["competing", "competing", ""]
    for terms, why in (
        ({"mechanism": "pay_as_bid"}, "Art. 18.iv"),
        ({"premium_kind": "percent"}, "not per cent"),
        ({"unit": "kWh/d"}, "is in kWh/h"),
        ({"closes_at": world.clock.now + timedelta(minutes=5)}, "timetable differs"),
    ):
        assert why in fork.auction(**terms).cancellation_reason

    api, path = world.api(fork.exit), f"gas/matchings/{matching.pk}/"
    assert api.write("PATCH", path, {"is_active": False})["is_active"] is False
    assert fork.auction("pay_as_bid").status == "active"
    create_series(
        actor=fork.exit, point=fork.point, operator=None, runtime="daily", mechanism="pay_as_bid"
    )
    with pytest.raises(Invalid, match="could not compete"):
        change_matching(actor=fork.exit, matching=matching, is_active=True)
    body = {"name": "Long", "points": ["NORTH", "SOUTH"], "runtime": "yearly", "shared": 5}
    body["operator"] = fork.entry.organisation.eic
    assert api.call("POST", "gas/matchings/", body).status_code == 403
    assert world.api(world.admin).write("POST", "gas/matchings/", body)["unit"] == "kWh/h"


def test_neither_the_remainder_of_an_empty_bundle_nor_a_route_escapes_the_shared_capacity(fork):
    fork.match()
    bundle = fork.auction(offered=100, bundled=True, entry={"capacity": 0})
    remainder = Auction.objects.get(gas__remainder_of=bundle)
    assert (bundle.status, remainder.gas.arrangement) == ("cancelled", "competing")
    opens_at = fork.clock.now + timedelta(hours=2)
    route = create_route(
        actor=fork.exit,
        legs=[Leg(fork.new_point("EAST"), "exit"), Leg(fork.point, "exit")],
        mechanism="uniform_price",
        runtime="daily",
        period_start=bundle.period_start,
        period_end=bundle.period_end,
        opens_at=opens_at,
        closes_at=opens_at + timedelta(hours=1),
    )
    for offer in route.gas.offers:
        enter_offer(actor=fork.exit, offer=offer, capacity=50, reserve_price=Decimal(1))
    fork.clock.run(opens_at)
    assert "sold as a whole" in fresh([route])[0].cancellation_reason
