from datetime import date

from tests.interchange.entsoe.support import reserve, reserve_bids
from tests.trading.balancing import support
from trading.balancing.areas import operations as areas
from trading.balancing.models import OfferSet
from trading.mechanisms import balancing as rules

DOWN = {"flowDirection.direction": "A02"}
SIMPLE = "statnett/SN_Simple_ReserveBid_MarketDocument.xml"
SENDERS = ("9999909919920", "SENDER_EIC", "BSP_EIC", "38X-EIC--BRP---X")
RECEIVERS = ("10X1001A1001A38Y", "10X1001A1001A39W")


def test_quantities_stack_into_levels_that_the_merit_order_shows_as_bid(world, post):
    provider = world.member("Provider")
    unit = support.approved(world, provider, support.new_area(world))  # from 20 to 100 MW
    up, down = support.sheet(unit), support.sheet(unit, direction="down")
    series = [
        reserve("dear", [("10.5", "90.00")], minutes=60),
        reserve("cheap", [(30, "50.00")]),
        reserve("cheap later", {2: (25, "50.00")}),
        reserve("last", [(30, "-5.00")], changes=DOWN),
        reserve("first", [(15, "20.00")], changes=DOWN),
    ]
    post.accepted(provider, reserve_bids(provider, *series))
    assert support.standing(up) == {1: [(300, 5000), (405, 9000)], 2: [(250, 5000), (355, 9000)]}
    assert support.standing(down) == {1: [(850, 2000), (550, -500)]}
    steps = down.versions().first().offers[1].steps
    merit = rules.merit_order("down", [rules.Offer(unit.terms(), steps)])
    assert [(block.quantity, block.price) for block in merit] == [(150, 2000), (300, -500)]

    gone = reserve("gone", [(30, "50.00")], changes={"status": "<value>A11</value>"})
    assert (
        "G1 are replaced in 1 period" in post.accepted(provider, reserve_bids(provider, gone)).text
    )
    assert list(support.standing(up)) == [2]
    post.accepted(provider, reserve_bids(provider, series[1], process="A51"))
    assert support.standing(support.sheet(unit, product="afrr")) == {1: [(300, 5000)]}

    for values, changes, code in [
        ([(71, "60.00")], {}, "A65"),  # with the other bid, over the capacity
        ([(10, "1000.01")], {}, "B51"),
        ([(10, "60.00")], {"divisible": "A02"}, "A59"),
        ([(10, "60.00")], {"registeredResource.mRID": "G2"}, "A64"),
        ([(10, "60.00")], {"flowDirection.direction": "A03"}, "A59"),
        ([(10, "60.00")], {"businessType": "A96"}, "A62"),
        ([(10, "60.00")], {"currency_Unit.name": "NOK"}, "A61"),
    ]:
        ack = post(
            provider, reserve_bids(provider, series[1], reserve("X", values, changes=changes))
        )
        assert ack.series == {"X": [code]}, ack.text
    rival = world.member("Rival")
    assert post(rival, reserve_bids(rival, series[1])).causes == {"A64"}
    world.clock.set(support.gate(up, 1))
    assert post(provider, reserve_bids(provider, series[1])).series == {"cheap": ["A57"]}
    assert OfferSet.objects.count() == 4


def test_the_official_samples_are_taken_or_refused_for_what_the_market_lacks(
    world, post, reference
):
    """Only the parties, the resource and the day are replaced."""
    samples, provider = reference / "formats/entsoe/samples", world.member("Provider")
    area = areas.create_area(
        actor=world.operator, market=world.market, code="n", name="North", period_minutes=15
    )
    support.set_limits(world, area, areas.earliest_limits_day(area), -500, 1000)
    unit = support.approved(world, provider, area, "L1", "load_portfolio", 200, 0)
    application = support.apply(provider, unit)
    support.entities.decide_indivisible(actor=world.operator, application=application, approve=True)

    def send(name, *changes):
        text = (samples / name).read_text()
        for old, new in [
            *((old, provider.organisation.eic) for old in SENDERS),
            *((old, world.operator.organisation.eic) for old in RECEIVERS),
            *((old, "L1") for old in ("NOKG90901", "RESOURCE_EIC")),
            *changes,
        ]:
            text = text.replace(old, new)
        return post(provider, text)

    days = ("2021-09-03", "2027-01-11"), ("2021-09-04", "2027-01-12")
    simple = send(SIMPLE, *days)
    assert list(simple.series.values()) == [["A59"]] * 2 and "wholly divisible" in simple.text
    no_minimum = [(f">{mw}</minimum", ">0</minimum") for mw in (10, 5)]
    assert send(SIMPLE, *days, *no_minimum).accepted
    assert support.standing(support.sheet(unit)) == {43: [(440, 2339)], 44: [(450, 2539)]}
    down = support.sheet(unit, direction="down")
    assert support.standing(down) == {41: [(1730, 539)], 42: [(1570, 742)]}
    assert [offer.steps[0].indivisible for offer in down.versions()[0].offers.values()] == [1, 0]

    days = ("2022-01-04", "2027-01-12"), ("2022-01-05", "2027-01-13")
    parts = send("statnett/SN_Complex_Multipart_ReserveBid_MarketDocument.xml", *days, *no_minimum)
    assert parts.accepted, parts.text
    assert len(support.standing(support.sheet(unit, date(2027, 1, 13), direction="down"))[41]) == 4

    for name, cause in [
        ("statnett/SN_Complex_Exclusive_ReserveBid_MarketDocument.xml", "exclusiveBids"),
        ("statnett/SN_Simple_Techlinked_ReserveBid_MarketDocument.xml", "linkedBids"),
        ("statnett/SN_Simple_ConditionallyLinked_ReserveBid_MarketDocument.xml", "Linked_Bid"),
        ("elering/iec62325-451-7-reservebiddocument_v7_2.xml", "“A27”, but must be A51 or A47"),
        ("invalid-as-published/iec62325-451-7-reservebiddocument_v7_4.xml", "“A95”"),
        ("elering/iec62325-451-2-schedule_v5_2.xml", "“A02”, but must be A03"),
    ]:
        ack = send(name)
        assert not ack.accepted and cause in ack.text, ack.text
    for path in samples.glob("*/*.xml"):  # as published, none is from this sender
        assert post(provider, path.read_bytes()).causes in ({"A78"}, {"A94"}), path
