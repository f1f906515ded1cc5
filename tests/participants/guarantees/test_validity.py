from datetime import date
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from auctions.results.models import Allocation
from participants.collateral import credit
from participants.guarantees import terms, upkeep
from participants.guarantees.models import Guarantee
from participants.guarantees.validity import needed_until
from participants.standing.models import CollateralIncident
from tests.participants.guarantees.support import (
    accepted,
    guaranteed,
    local,
    queue_of,
    run_duties,
    subjects,
    submit,
)


def counts(actor, gate, delivery="2027-01-31"):
    exposure = credit.Exposure(local(gate), date.fromisoformat(delivery))
    return credit.position(actor.organisation, at=local(gate), securing=exposure).guaranteed


@pytest.mark.parametrize(
    ("delivery", "until"),
    [
        (date(2027, 3, 31), date(2027, 4, 30)),
        (date(2027, 3, 1), date(2027, 4, 30)),
        (date(2027, 1, 31), date(2027, 3, 2)),
        (date(2028, 1, 5), date(2028, 3, 1)),
        (date(2027, 12, 31), date(2028, 1, 30)),
    ],
)
def test_validity_must_reach_thirty_days_after_the_month_of_delivery(delivery, until):
    assert needed_until(delivery) == until
    assert Guarantee(valid_until=until).last_covered_date >= delivery
    assert (
        Guarantee(valid_until=date.fromordinal(until.toordinal() - 1)).last_covered_date < delivery
    )


def test_delivery_on_31_march_needs_a_guarantee_until_30_april(world):
    trader, _guarantee = guaranteed(world, valid_until=date(2027, 4, 30))
    short, _guarantee = guaranteed(world, valid_until=date(2027, 4, 29), number="BG-2")
    assert counts(trader, "2027-03-30 16:30", "2027-03-31") == 1000
    assert counts(trader, "2027-03-31 16:30", "2027-04-01") == 0
    assert counts(short, "2027-03-30 16:30", "2027-03-31") == 0


@pytest.mark.parametrize(
    ("submitted", "too_early", "first"),
    [
        ("2027-01-11 16:59", "2027-01-14 16:30", "2027-01-15 09:30"),
        ("2027-01-11 17:00", "2027-01-17 16:30", "2027-01-18 09:30"),  # after working hours
        ("2027-03-25 10:00", "2027-03-31 16:30", "2027-04-01 09:30"),  # over Easter Monday
    ],
)
def test_it_counts_four_working_days_after_submission(world, submitted, too_early, first):
    trader = world.bidder()
    world.clock.set(local(submitted))
    accepted(world, trader, valid_until=date(2028, 1, 1))
    assert (counts(trader, too_early), counts(trader, first)) == (0, 1000)


def test_it_counts_only_once_accepted_and_only_in_euros(world):
    waiting = world.bidder()
    submit(waiting, number="BG-2")
    assert counts(waiting, "2027-01-25 16:30") == 0
    trader, _guarantee = guaranteed(world)
    assert credit.position(trader.organisation, at=world.clock.now, currency="CHF").collateral == 0


def test_closing_excludes_the_bids_that_a_guarantee_does_not_cover(world):
    trader, _guarantee = guaranteed(world, valid_until=date(2027, 3, 2))
    january = world.auction(closes_in=20)
    february = world.auction(start=local("2027-02-01 00:00"), closes_in=30)
    for auction in (january, february):
        world.bid(trader, auction, (1, "5.00", 10))
    won = [Allocation.objects.get(auction=world.close(a)).quantities for a in (january, february)]
    assert won == [[10], [0]]


def test_a_bid_reads_guarantees_in_one_query(world):
    trader, earlier = guaranteed(world)
    accepted(world, trader, replaces=earlier, amount=Decimal(2000))
    auction = world.auction()
    with CaptureQueriesContext(connection) as queries:
        world.bid(trader, auction, (1, "5.00", 10))
    assert sum("guarantees_" in query["sql"] for query in queries) == 1


def test_a_renewal_leaves_no_gap_and_an_increase_waits_its_four_days(world):
    trader, earlier = guaranteed(world)
    accepted(world, trader, replaces=earlier, amount=Decimal(3000), valid_until=date(2027, 12, 31))
    assert counts(trader, "2027-01-12 16:30") == 1000
    assert counts(trader, "2027-01-12 16:30", "2027-06-30") == 0
    assert counts(trader, "2027-01-15 16:30", "2027-06-30") == 3000


def test_reminders_lead_to_the_renewal_deadline_and_expiry(world):
    trader, guarantee = guaranteed(world)
    seen = []
    for day in ("02-28", "03-01", "03-02", "04-12", "04-22", "04-23"):
        run_duties(world, f"2027-{day} 10:00")
        seen.append(len(subjects(trader, "Renew")))
    assert seen == [0, 1, 1, 2, 3, 3]
    for actor in (trader, world.admin):
        assert queue_of(actor)["Guarantee renewal"] == local("2027-04-26 17:00")
    for instant, status in (("2027-04-30 23:59", "accepted"), ("2027-05-01 00:00", "expired")):
        run_duties(world, instant)
        guarantee.refresh_from_db()
        assert guarantee.status == status


def downgrade(world, guarantee, **grades):
    day = world.clock.now.date()
    upkeep.record_ratings(actor=world.admin, guarantee=guarantee, changed_date=day, **grades)


def test_a_downgrade_gives_each_of_the_banks_clients_five_working_days(world):
    trader, guarantee = guaranteed(world)
    other, _guarantee = guaranteed(world, number="BG-2")
    downgrade(world, guarantee, sp_rating="BBB", fitch_rating="A")
    assert "Substitute guarantee" not in queue_of(trader)
    downgrade(world, guarantee, sp_rating="BBB")
    for actor in (trader, other, world.admin):
        assert queue_of(actor)["Substitute guarantee"] == local("2027-01-18 17:00")
    assert (counts(other, "2027-01-18 16:30"), counts(other, "2027-01-19 09:30")) == (1000, 0)

    accepted(world, trader, replaces=guarantee, bank_bic="GOODCH22")
    run_duties(world, "2027-01-18 17:00")
    assert counts(trader, "2027-01-19 09:30") == 1000
    assert [row.organisation for row in CollateralIncident.objects.all()] == [other.organisation]


def test_a_lowered_floor_lasts_until_its_day_and_the_operators_are_told(world):
    trader, guarantee = guaranteed(world)
    downgrade(world, guarantee, moodys_rating="Baa3")
    terms.lower_floor(
        actor=world.admin, rating="BBB-", until_date=date(2027, 1, 31), reason="Crisis"
    )
    assert len(subjects(world.operator, "rating")) == 1
    run_duties(world)
    assert counts(trader, "2027-01-25 16:30") == 1000
    run_duties(world, "2027-02-01 00:05")
    assert queue_of(trader)["Substitute guarantee"] == local("2027-02-08 17:00")
