from datetime import timedelta
from decimal import Decimal

import pytest

from auctions.comfort.models import ComfortBid
from auctions.contracts import jobs
from auctions.contracts.models import Contract, Deal
from auctions.gas_bids.models import GasResult
from auctions.incremental import news, operations, queries
from auctions.incremental.decisions import decide
from auctions.incremental.models import Conditions, Decision, Level
from auctions.lifecycle import operations as lifecycle
from auctions.lifecycle.gate import GateClosed
from auctions.lifecycle.models import Auction
from auctions.limits.operations import set_multipliers
from auctions.rights.models import Holding
from participants.terms import operations as terms
from portal import verification
from portal.documents.models import Document
from portal.errors import Conflict, Forbidden, Invalid
from portal.notices.models import Notice
from tests.gas import ROUNDS
from tests.gas_bids import Market, locked, won
from tests.tampering import tamper
from tests.world import pdf_text

STEPS = {"large_step": Decimal(1), "small_step": Decimal("0.5")}


class Expansion(Market):
    def __init__(self, world):
        super().__init__(world)
        self.a, self.b = self.trader("A"), self.trader("B")

    def open(self, capacities=(100, 200), **settings):
        """A bundled project for two gas years, open for bids. Returns its levels."""
        opens_at = self.clock.now + timedelta(hours=1)
        defaults = {"name": "Loop", "first_year": 2030, "years": 2, "operator": None}
        project = operations.create_project(
            actor=self.exit,
            point=self.point,
            level_count=len(capacities),
            opens_at=opens_at,
            closes_at=opens_at + ROUNDS.first,
            timing=ROUNDS,
            **defaults | settings,
        )
        steps = {} if "mechanism" in settings else STEPS
        for level, capacity in zip(project.levels.all(), capacities, strict=True):
            for seller in self.operators:
                if seller.organisation in project.operators:
                    figures = {"capacity": capacity, "reserve_price": Decimal(1), **steps}
                    operations.offer_level(actor=seller, level=level, **figures)
        self.clock.run(opens_at)
        return list(project.levels.all())


def fresh(level):
    return Level.objects.get(pk=level.pk)


def address(level):
    return f"gas/projects/{level.project_id}/levels/{level.number}/"


@pytest.fixture
def market(world):
    return Expansion(world)


def test_a_level_binds_only_once_all_operators_approve_it_and_the_others_then_fall(world, market):
    small, large = market.open()
    for auction in (*small.auctions, *large.auctions):
        market.bid(market.a, auction, 70)
    market.bid(market.b, small.auctions[0], 60)
    market.next_round(small.auctions[0])
    with pytest.raises(Conflict, match="not ended in offer level 1"):
        decide(actor=market.exit, level=large, verdict="approve")
    with pytest.raises(Conflict, match="ended in all its gas years"):
        decide(actor=market.exit, level=small, verdict="reject", reason="Early")
    assert world.api().read(address(small))["years"][1]["allocated"] is None
    market.round(small.auctions[0], (market.a, 70), (market.b, 30))

    assert set(Auction.objects.values_list("status", flat=True)) == {"approval"}
    assert not (Deal.objects.exists() or GasResult.objects.exists() or Holding.objects.exists())
    assert (locked(market.a), locked(market.b)) == (70 * 4 + 3 * 70 * 2, 30 * 4)
    with pytest.raises(Conflict, match="only its operators together"):
        lifecycle.cancel_all(actor=market.exit, auctions=large.auctions, reason="Alone")
    assert [item.title for item in queries.undecided(market.entry)] == [str(small), str(large)]
    own = world.api(market.b).read(address(small))
    assert [(y["allocated"], y["own_allocated"]) for y in own["years"]] == [(100, 30), (70, None)]
    assert [fee["amount"] for fee in own["commitments"]] == ["270.00", "270.00"]

    decide(actor=market.exit, level=small, verdict="approve")
    with pytest.raises(Conflict, match="only one is built"):
        decide(actor=market.exit, level=large, verdict="approve")
    assert (
        decide(actor=market.entry, level=small, verdict="reject", reason="No").status == "approval"
    )
    assert world.api(market.a).read(address(small))["decisions"] is None
    with pytest.raises(Conflict, match="Revoke that first"):
        decide(actor=market.entry, level=small, verdict="approve")
    api, path = world.api(market.entry), f"{address(small)}decision/"
    api.write("POST", path, {"verdict": "revoke"})
    assert api.write("POST", path, {"verdict": "approve"})["level"]["status"] == "approved"
    assert api.call("POST", path, {"verdict": "revoke"}).json()["code"] == "already_decided"

    assert [a.status for a in fresh(small).auctions] == ["closed"] * 2
    assert [a.status for a in fresh(large).auctions] == ["rejected"] * 2
    assert won(small.auctions[0]) == {"A": [("", 70, 2)], "B": [("", 30, 2)]}
    assert (Contract.objects.count(), Holding.objects.count()) == (6, 3)
    assert locked(market.a) == 70 * 4 + 70 * 2
    news.announce(level_id=large.pk)
    notice = Notice.objects.get(organisation=market.a.organisation, subject__endswith="rejected")
    assert "Offer level 1 was approved instead." in notice.body
    jobs.confirm(reference=small.auctions[0].code, organisation_id=market.b.organisation_id)
    text = pdf_text(Document.objects.get(key__startswith="gas-confirmation").content)
    assert all(fact in text for fact in ("Offer level 1 of 2", "2030/31 – 2031/32", "Approved by"))
    assert verification.differences() == []
    tamper(Decision.objects.filter(operator=market.exit.organisation), verdict="reject")
    assert verification.differences() == [f"{small}: not all its operators approved it."]


def test_rejection_frees_the_limits_and_an_undecided_level_lapses(world, market):
    rejected, forgotten = market.open()
    market.bid(market.a, rejected.auctions[0], 10)
    market.bid(market.b, forgotten.auctions[1], 10)
    market.next_round(rejected.auctions[0])
    with pytest.raises(Invalid):
        decide(actor=market.exit, level=rejected, verdict="reject")
    with pytest.raises(Forbidden):
        decide(actor=world.operator, level=rejected, verdict="approve")
    for operator in market.operators:
        level = decide(actor=operator, level=rejected, verdict="reject", reason="Too few")
    assert (level.status, locked(market.a), locked(market.b)) == ("rejected", 0, 20)
    assert "Downstream Gas: Too few" in world.browser().get(level.get_absolute_url()).text

    world.clock.set(forgotten.auctions[0].period_start)
    with pytest.raises(Conflict, match="lapsed"):
        decide(actor=market.exit, level=forgotten, verdict="approve")
    market.step(forgotten.auctions[0])
    assert (fresh(forgotten).status, locked(market.b)) == ("cancelled", 0)
    assert not Deal.objects.exists()
    assert verification.differences() == []


def test_bids_lapse_where_a_bidders_sealed_conditions_are_not_met(world, market):
    season = {"kind": "open_season", "mechanism": "uniform_price", "takes_conditions": True}
    [level] = market.open([100], years=3, operator=market.exit.organisation, **season)
    a, b, c = market.a, market.b, market.trader("C")
    for auction, dearest in zip(level.auctions, (30, 30, 55), strict=True):
        for actor, bid in ((a, (dearest, "3")), (b, (30, "2")), (c, (40, "1"))):
            market.bid(actor, auction, bid)
    market.bid(a, level.auctions[2], (80, "3"))  # B gets 20 there, and C nothing
    path = f"{address(level)}conditions/"
    assert world.api(c).call("PUT", path, {"minimum_years": 4}).status_code == 400
    world.api(c).write("PUT", path, {"minimum_years": 3})
    operations.set_conditions(actor=b, level=level, minimum_years=3, minimum_quantity=25)
    operations.set_conditions(actor=b, level=level, minimum_years=2, minimum_quantity=25)
    assert world.api(a).read(path)["registered_at"] is None
    assert world.api(market.exit).read(address(level))["conditions"] is None

    world.clock.set(level.auctions[0].closes_at)
    with pytest.raises(GateClosed):
        operations.set_conditions(actor=c, level=level)
    world.clock.run()
    assert "Conditions not met" in world.browser(c).get(level.get_absolute_url()).text
    decide(actor=market.exit, level=level, verdict="approve")
    both = {"A": [("", 30, 0)], "B": [("", 30, 0)]}
    assert [won(auction) for auction in level.auctions] == [both, both, {"A": [("", 80, 2)]}]
    assert (locked(b), locked(c)) == (60, 0)
    [bid] = world.api(c).read(f"auctions/{level.auctions[0].code}/allocation/")["bids"]
    assert "bidding conditions" in bid["explanation"]
    assert verification.differences() == []
    tamper(Conditions.objects.filter(organisation=c.organisation), minimum_years=2)
    assert len(verification.differences()) == 2


def test_incremental_bids_need_their_own_terms_and_no_comfort_bid_is_placed(world, market):
    comfort = {"point": "NORTH", "runtime": "yearly", "mechanism": "ascending_clock"}
    comfort |= {"valid_from_date": "2027-01-11", "valid_until_date": "2027-06-30"}
    world.api(market.b).write("POST", "gas/comfort-bids/", {**comfort, "bids": [{"quantity": 5}]})
    edition = terms.publish(actor=market.entry, title="Building terms", text="Pay for it.")
    terms.demand_acceptance(actor=market.entry, transactions=["incremental_bid"])
    [level] = market.open([100], years=1)
    [auction] = level.auctions
    assert (ComfortBid.objects.get().matches(auction), locked(market.b)) == (True, 0)
    assert "Read and accept" in world.browser(market.a).get(auction.get_absolute_url()).text
    with pytest.raises(Forbidden, match="Building terms"):
        market.bid(market.a, auction, 5)
    market.bid(market.a, market.auction("ascending_clock", bundled=True), 5)
    terms.accept(actor=market.a, edition=edition)
    market.bid(market.a, auction, 5)
    with pytest.raises(Conflict, match="takes no bidding conditions"):
        operations.set_conditions(actor=market.a, level=level)


def test_incremental_bids_lock_by_their_own_multiplier(market):
    set_multipliers(actor=market.exit, values={"incremental": Decimal("0.1"), "yearly": Decimal(5)})
    [level] = market.open([100], years=1, operator=market.exit.organisation)
    market.bid(market.a, level.auctions[0], 70)
    assert locked(market.a) == 7
    assert (market.step(level.auctions[0]).status, locked(market.a)) == ("approval", 7)


def test_a_project_is_set_up_by_api_within_its_limits(world, market):
    api = world.api(market.exit)
    body = {"name": "Loop", "point": "NORTH", "capacity_type": "exit", "level_count": 2}
    body |= {"first_year": 2030, "years": 1, "opens_at": "2027-01-12T09:00:00+01:00"}
    for change in ({"years": 16}, {"level_count": 0}, {"mechanism": "pro_rata"}):
        refusal = api.call("POST", "gas/projects/", body | change).json()
        assert [fault["field"] for fault in refusal["errors"]] == list(change)
    assert api.call("POST", "gas/projects/", body | {"first_year": 2026}).status_code == 400
    assert not Auction.objects.exists()
    project = api.write("POST", "gas/projects/", body)
    figures = {"capacity": 9, "reserve_price": "1", **STEPS}
    saved = api.write("PATCH", f"gas/projects/{project['id']}/levels/2/offer/", figures)
    assert [each["auction"] for each in saved["changed"]] == project["levels"][1]["auctions"]
