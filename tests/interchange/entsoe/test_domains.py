from auctions.bidding.models import BidSet
from auctions.network.operations import create_border
from tests.interchange.entsoe import support as write
from tests.interchange.entsoe.support import CH, IT
from tests.trading.balancing import support as balancing
from trading.balancing.areas.operations import earliest_limits_day
from trading.balancing.models import Area, OfferSet

FR, ES = "10YFR-RTE------C", "10YES-REE------0"
REGION = "10Y1001A1001A91G"  # no zone of the portal's


def test_a_header_may_name_either_zone_or_a_region_but_no_other_zone(world, post):
    zones = {"from_name": "France", "from_eic": FR, "to_name": "Spain", "to_eic": ES}
    operators = [world.operator.organisation]
    create_border(
        actor=world.admin, market=world.market, operators=operators, code="FR-ES", **zones
    )
    trader, auction = world.bidder(), world.auction()
    series = write.bid("1", auction, write.period([(5, "1.00")]))
    for domain, words in [(FR, f"Give {IT} or {CH}"), (CH[:-1] + "A", "not a valid EIC")]:
        ack = post(trader, write.bids(trader, series, domain=domain))
        assert (ack.causes, words in ack.text) == ({"A80"}, True), ack.text
    assert not BidSet.objects.exists()
    for domain in (CH, IT, REGION):
        post.accepted(trader, write.bids(trader, series, domain=domain))

    offer = write.offer("1", auction, write.period([50]))
    nomination = write.nomination("1", trader, write.period([0]))
    assert post(world.operator, write.capacity(world.operator, offer, domain=ES)).causes == {"A80"}
    assert post(trader, write.schedule(trader, nomination, domain=ES)).causes == {"A80"}


def test_a_reserve_bid_must_connect_to_the_zone_of_its_area(world, post):
    operator = world.api(world.operator)
    given = {"code": "alpine", "name": "Alpine", "market": world.market.code}
    mistyped = operator.call("POST", "balancing/areas/", given | {"zone_eic": CH[:-1] + "A"})
    assert mistyped.json()["errors"][0]["field"] == "zone_eic"
    made = operator.write("POST", "balancing/areas/", given | {"zone_eic": CH.lower()})
    assert made["zone_eic"] == CH
    area, provider = Area.objects.get(), world.member("Provider")
    balancing.set_limits(world, area, earliest_limits_day(area), -500, 1000)
    balancing.approved(world, provider, area)

    def send(domain=CH, connecting=CH, acquiring=CH):
        domains = {"connecting_Domain.mRID": connecting, "acquiring_Domain.mRID": acquiring}
        series = write.reserve("X", [(30, "50.00")], changes=domains)
        return post(provider, write.reserve_bids(provider, series, domain=domain))

    for wrong in ({"connecting": IT}, {"connecting": REGION}, {"acquiring": IT}):
        assert send(**wrong).series == {"X": ["A80"]}
    assert send(domain=IT).causes == {"A80"}
    assert not OfferSet.objects.exists()
    assert send(domain=REGION, acquiring=REGION).accepted
