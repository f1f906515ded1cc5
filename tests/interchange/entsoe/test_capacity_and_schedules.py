from datetime import date, timedelta

from auctions.lifecycle.offers.capacity import Figures
from auctions.lifecycle.offers.operations import publish_offer
from auctions.rights.models import Nomination
from interchange.entsoe.parts import agreement_id
from participants.organisations.roles import Kind
from portal.markets.operations import create_market
from tests.interchange.entsoe.support import (
    CH,
    IT,
    MIDNIGHT,
    capacity,
    nomination,
    offer,
    period,
    schedule,
)

VARIABLE = {"curveType": "A03"}


def test_an_operator_publishes_an_offer_or_an_ntc(world, post):
    seller, auction = world.operator, world.auction([1] * 8)

    def offered(*periods, version="8:4", **changes):
        series = offer("S", auction, *periods, changes=changes)
        post.accepted(seller, capacity(seller, series, version=version))
        auction.refresh_from_db()
        return auction.offered

    assert offered(period([10, 20], minutes=60), version="8:0") == [10] * 4 + [20] * 4
    assert offered(period({1: 5, 4: 0}, minutes=30), **VARIABLE) == [5] * 6 + [0] * 2
    assert offered(period({1: 7}, count=8), **VARIABLE, **{"auction.mRID": None}) == [7] * 8
    publish_offer(actor=seller, auction=auction, figures=Figures(ntc=[90], security_limit=[60]))
    assert offered(period([50, 80], minutes=60), businessType="A27") == [50] * 4 + [60] * 4

    full, stranger = period([1] * 8), world.member("Other Grid", kind=Kind.SYSTEM_OPERATOR)
    world.auction([1] * 8)
    for actor, given, changes, code in [
        (seller, period([1] * 7), {}, "A49"),
        (seller, period({1: 1, 8: 1}), {}, "A49"),
        (seller, period({2: 1}, count=8), VARIABLE, "A49"),
        (seller, full, {"curveType": "A02"}, "A59"),
        (seller, period(["0.5"] * 8), {}, "A42"),
        (seller, period([100_001] * 2, minutes=60), {}, "A59"),
        (seller, full, {"auction.mRID": None}, "A76"),  # two auctions now fit
        (seller, full, {"measurement_Unit.name": "MWH"}, "A42"),
        (stranger, full, {}, "A78"),
        (world.bidder(), full, {}, "A78"),
    ]:
        ack = post(actor, capacity(actor, offer("S", auction, given, changes=changes)))
        assert (ack.accepted, ack.causes) == (False, {code}), ack.text
    world.clock.set(auction.offer_due_at + timedelta(seconds=1))
    assert post(seller, capacity(seller, offer("S", auction, full))).series == {"S": ["A57"]}
    auction.refresh_from_db()
    assert auction.specification_version == 6


def win(world, holder, slots, **options):
    auction = world.auction([50] * slots, **options)
    world.bid(holder, auction, *((slot, "1.00", 50) for slot in range(1, slots + 1)))
    world.close(auction)


def test_a_schedule_nominates_what_it_covers_within_the_rights(world, post):
    holder = world.bidder()
    win(world, holder, 100)

    def nominated():
        return {each.day.day: each.quarters for each in Nomination.objects.order_by("pk")}

    curve = period({1: 10, 3: 20, 26: 0}, minutes=60, count=48)
    back = {"in_Domain.mRID": CH, "out_Domain.mRID": IT}
    series = [
        nomination("out", holder, curve, changes=VARIABLE),
        nomination("back", holder, period([0] * 24, minutes=60), changes=back),
    ]
    to_operator = world.operator.organisation.eic
    post.accepted(holder, schedule(holder, *series, days=2, to=to_operator))
    assert nominated() == {12: [10] * 8 + [20] * 88, 13: [20] * 4 + [0] * 92}

    shares = [
        nomination(name, holder, period([mw], minutes=30), changes={"marketAgreement.mRID": name})
        for name, mw in (("yearly", 30), ("daily", 15))
    ]
    assert "This replaces what" in post.accepted(holder, schedule(holder, *shares)).text
    assert nominated()[12] == [45] * 2 + [10] * 6 + [20] * 88

    one = period([5])
    for given, changes, code in [
        (period([51]), {}, "A27"),
        (one, back, "A27"),
        (period([-5]), {}, "A46"),
        (one, {"in_MarketParticipant.mRID": to_operator}, "A22"),
        (one, {"in_Domain.mRID": CH}, "A23"),
        (one, {"businessType": "A06"}, "A62"),
        (period([5], start=MIDNIGHT + timedelta(days=1)), {}, "A04"),
    ]:
        ack = post(holder, schedule(holder, nomination("S", holder, given, changes=changes)))
        assert ack.series == {"S": [code]}, ack.text
    twice = [nomination(name, holder, one) for name in "AB"]
    assert post(holder, schedule(holder, *twice)).series == {"B": ["A55"]}
    assert post(holder, schedule(holder, twice[0], to=holder.organisation.eic)).causes == {"A53"}
    world.clock.set(MIDNIGHT - timedelta(minutes=60))
    assert post(holder, schedule(holder, twice[0])).series == {"A": ["A57"]}
    assert Nomination.objects.count() == 3


def test_rights_in_two_markets_between_the_same_zones_are_told_apart_by_agreement(world, post):
    market = create_market(actor=world.admin, code="hourly", name="Hourly", slot_minutes=60)
    holder, border = world.bidder(), world.new_border("CH", "IT", market)
    win(world, holder, 4)
    win(world, holder, 1, border=border)
    unnamed = post(holder, schedule(holder, nomination("S", holder, period([5] * 4))))
    named = {"marketAgreement.mRID": agreement_id(holder.organisation, border)}
    assert unnamed.causes == {"A76"} and named["marketAgreement.mRID"] in unnamed.text
    post.accepted(holder, schedule(holder, nomination("S", holder, period([5] * 4), changes=named)))
    made = Nomination.objects.get()
    assert (made.border, made.day, made.quantities[:2]) == (border, date(2027, 1, 12), [5, 0])


def test_a_schedule_for_a_twin_border_leaves_the_other_alone(world, post):
    holder = world.bidder()
    win(world, holder, 100)
    twin = world.new_border("CH", "IT", create_market(actor=world.admin, code="twin", name="Twin"))
    post.accepted(holder, schedule(holder, nomination("S", holder, period([5]))))
    named = {"marketAgreement.mRID": agreement_id(holder.organisation, twin)}
    for megawatts in (0, 7):
        series = nomination("S", holder, period([megawatts]), changes=named)
        assert not post(holder, schedule(holder, series)).accepted
    assert Nomination.objects.get().quarters[0] == 5
