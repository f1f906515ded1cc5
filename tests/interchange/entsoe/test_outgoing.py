import pytest

from auctions.bidding.queries import current
from auctions.lifecycle.offers.capacity import Figures
from auctions.lifecycle.offers.operations import publish_offer
from auctions.lifecycle.operations import cancel
from interchange.entsoe import jobs, kinds
from interchange.entsoe.outgoing.bids import closed_bids
from interchange.exchange.models import Message
from interchange.exchange.operations import subscribe
from portal.errors import Conflict
from portal.jobs import queue
from tests.interchange.entsoe.support import CH, IT, bid, bids, period, points, texts


@pytest.fixture
def fetch(post, schemas):
    def fetch(actor, auction, name):
        response = post.api(actor).call("GET", f"auctions/{auction.code}/entsoe/{name}/")
        return (
            schemas.valid(response.content) if response.status_code == 200 else response.status_code
        )

    return fetch


def run_jobs():
    """But those that render PDFs."""
    for only in ("auctions.rights.documents.after", "interchange.entsoe"):
        queue.drain(only=only)


def test_results_quote_the_bidders_names_and_show_each_party_only_its_part(world, post, fetch):
    trader, rival, idle = (world.bidder(name) for name in ("Trader", "Rival", "Idle"))
    broke, auction = world.bidder("Broke", collateral="0"), world.auction([100] * 3, opens_in=5)
    series = [
        bid("tiny", auction, period([(50, "0.01")])),  # trimmed when the gate opens
        bid("main", auction, period({1: (60, "9.37"), 3: (70, "4.00")})),
        bid("low", auction, period([(10, "2.50")])),
    ]
    post.accepted(trader, bids(trader, *series, id="Secret plan", revision=4))
    world.clock.run(auction.opens_at)
    world.bid(rival, auction, (1, "3.00", 50), (3, "8.88", 40))
    world.bid(broke, auction, (2, "5.00", 10))
    assert [fetch(trader, auction, name) for name in ("allocation", "publication")] == [409, 409]
    with pytest.raises(Conflict):
        closed_bids(trader.organisation, auction)
    world.close(auction)

    result = fetch(trader, auction, "allocation")
    fields = "quantity", "amount_Price.amount", "secondaryQuantity", "bidAmount_Price.amount"
    assert points(result, *fields, "Reason/code") == {
        "main": [("60", "3.00", "60", "9.37", "A73"), ("60", "4.00", "70", "4.00", "A72")],
        "low": [("0", "3.00", "10", "2.50", "B09")],
    }
    assert texts(result, "TimeSeries/bid_Original_MarketDocument.revisionNumber") == ["4", "4"]
    assert texts(result, ".//Period/timeInterval/start")[1] == "2027-01-11T23:30Z"
    assert texts(result, ".//in_Domain.mRID")[0] + texts(result, ".//out_Domain.mRID")[0] == IT + CH
    assert points(fetch(broke, auction, "allocation"), "Reason/code") == {"1": [("A10",)]}
    own = fetch(trader, auction, "bids")
    assert texts(own, "mRID") == ["Secret plan"]
    assert points(own, "quantity", "price.amount") == {
        "main": [("60", "9.37"), ("70", "4.00")],
        "low": [("10", "2.50")],
    }

    total = fetch(world.operator, auction, "total-allocation")
    assert points(total, "quantity") == {
        trader.organisation.eic: [("60",), ("0",), ("60",)],
        rival.organisation.eic: [("40",), ("0",), ("40",)],
    }
    assert not {"9.37", "8.88", "Secret plan"} & set(total.itertext())
    assert list(points(fetch(rival, auction, "total-allocation"))) == [rival.organisation.eic]
    assert {fetch(idle, auction, name) for name in ("bids", "allocation", "total-allocation")} == {
        404
    }

    public = fetch(None, auction, "publication")
    assert points(public, "quantity") == {
        "allocated": [("100",), ("0",), ("100",)],
        "requested": [("120",), ("0",), ("110",)],
        "offered": [("100",)] * 3,
    }
    assert texts(public, ".//price.amount") == ["3.00", "0.00", "4.00"]
    assert trader.organisation.eic not in public.itertext()


def test_an_auction_without_bids_has_valid_results(world, fetch):
    auction = world.close(world.auction())
    assert texts(fetch(world.operator, auction, "total-allocation"), ".//code") == ["B07"]
    assert points(fetch(None, auction, "publication"), "quantity")["allocated"] == [("0",)]


def test_the_bid_document_of_an_open_auction_can_be_changed_and_sent_back(world, post):
    trader, auction = world.bidder(), world.auction([100] * 2)
    path = f"auctions/{auction.code}/entsoe/bids/"
    for old, new in (("0", "7"), ("7", "8")):
        draft = post.api(trader).call("GET", path).content.decode()
        post.accepted(trader, draft.replace(f"<quantity>{old}<", f"<quantity>{new}<", 1))
        assert current(trader.organisation, auction).bids == [(1, 0, int(new))]


def test_subscribers_get_each_document_once_and_only_from_the_queue(world, post, schemas):
    trader, silent, idle = (world.bidder(name) for name in ("Trader", "Silent", "Idle"))
    everything = [kind.code for kind in kinds.OUTGOING]
    subscribe(actor=trader, kinds=everything)
    subscribe(actor=idle, kinds=everything)
    subscribe(actor=world.operator, kinds=[kinds.TOTAL.code])

    def log(actor):
        sent = Message.objects.filter(organisation=actor.organisation).order_by("pk")
        return {(m.kind.partition(".")[2], m.revision, m.document_id[:2]): m for m in sent}

    def latest(kind):
        return schemas.valid([m for key, m in log(trader).items() if key[0] == kind][-1].body)

    auction = world.auction([100] * 4)
    run_jobs()
    publish_offer(actor=world.operator, auction=auction, figures=Figures([80, 80, 90, 90]))
    run_jobs()
    specification = latest("specification")
    assert texts(specification, ".//quantity") == ["80", "80", "90", "90"]
    assert texts(specification, ".//bidding_Period.timeInterval/end") == ["2027-01-11T09:30Z"]
    world.bid(trader, auction, (2, "1.00", 30), (3, "1.00", 30))
    world.bid(silent, auction, (1, "1.00", 5))
    world.close(auction)
    public = {("specification", 1, "SP"), ("specification", 2, "SP")}
    assert set(log(trader)) == public
    run_jobs()
    jobs.send_results(auction_id=auction.pk)
    run_jobs()
    public.add(("publication", 1, "PU"))
    own = {("allocation", 1, "AL"), ("total_allocation", 1, "TO"), ("rights", 1, "RD")}
    assert (set(log(trader)), set(log(idle)), log(silent)) == (public | own, public, {})
    assert list(log(world.operator)) == [("total_allocation", 1, "TO")]
    assert Message.objects.count() == 10
    for message in Message.objects.all():
        receiver = texts(schemas.valid(message.body), "receiver_MarketParticipant.mRID")
        assert receiver == [message.organisation.eic]
    rights = log(trader)["rights", 1, "RD"]
    assert points(latest("rights"), "position", "quantity") == {
        "1": [("1", "0"), ("2", "30"), ("4", "0")]
    }
    assert post.api(trader).get(f"/api/v1{rights.link}entsoe/").content == bytes(rights.body)

    world.clock.advance(minutes=1)
    cancel(actor=world.operator, auction=auction, reason="Wrong <offer>")
    run_jobs()
    assert texts(latest("specification"), ".//auction.cancelled") == ["A01"]
    assert texts(latest("specification"), ".//text") == ["Wrong <offer>"]
    assert texts(latest("rights"), ".//quantity") + texts(latest("rights"), ".//code") == [
        "0",
        "A99",
    ]
