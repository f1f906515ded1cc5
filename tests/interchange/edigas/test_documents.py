"""What the platform writes."""

from copy import deepcopy
from pathlib import Path

from lxml import etree

from auctions.points.models import Favourite, Point
from interchange.edigas.codes import V6
from interchange.exchange.models import Message, Subscription
from portal.jobs import queue
from tests.interchange.edigas.support import texts, valid
from tests.trading.linepack.test_linepack import Linepack

SAMPLES = ("AUCBID ALN", "OFFCAP AMV", "CRELIM ANR", "SURCAP ANP", "SURCAP AVG", "TRAADV AMN")


def test_whatever_is_wrong_with_a_sample_gets_a_valid_negative_acknowledgement(edigas, market, a):
    entity = b'<!DOCTYPE a [<!ENTITY b "c">]><!-- IMPORTANT'
    for path in sorted(edigas.folder.glob("6.1/Message-Examples/*/*.xml")):
        answer = edigas.send(a, path.read_bytes())  # from the placeholder, or of another kind
        assert answer.codes in (["61G"], ["40G"]), path.name
    for name in SAMPLES:
        raw = edigas.raw(name)
        for broken in (raw[:-40], raw.replace(b"<!-- IMPORTANT", entity)):
            answer = edigas.send(a, broken)
            assert (answer.codes, texts(answer.root, "documentCode")) == (["40G"], ["AMU"])
            assert etree.QName(answer.root).namespace == V6.acknowledgements


def test_no_element_of_a_sample_can_be_emptied_into_a_server_error(edigas, market, a):
    auction = market.draft(bundled=True)
    period = (auction.period_start, auction.period_end)
    for name, sender in (("OFFCAP AMV", market.exit), ("TRAADV AMN", a), ("SURCAP ANP", a)):
        sample = edigas.sample(name, sender, period)
        for place in range(len(leaves(sample))):
            broken = deepcopy(sample)
            leaves(broken)[place].text = ""
            assert "01G" not in edigas.send(sender, broken).codes


def leaves(root):
    return [element for element in root.iter(etree.Element) if not len(element)]


def test_results_show_each_party_its_own_in_both_editions(edigas, market, a):
    market.use_currency(market.entry)
    b, loser = market.trader("B"), market.trader("Loser")
    for trader in (a, b, loser):
        market.grant(trader, "900000000", "HUF")
    auction = market.auction(offered=1200, bundled=True, entry={"reserve_price": "400"})
    edigas.accept(a, edigas.bid(a, auction))
    market.bid(b, auction, (500, "1", 100))
    market.bid(loser, auction, (77, "0.1234"))
    route = f"auctions/{auction.code}/edigas/"
    assert edigas.api(a).get(f"/api/v1/gas/{route}results/").status_code == 409
    market.step(auction)

    for edition, operator, status in (("6.1", "So", "statusCode"), ("5.1", "Tso", "code")):
        own, lost, sold = (
            edigas.fetch(actor, f"{route}allocation/?edition={edition}")
            for actor in (a, loser, market.entry)
        )
        public = edigas.fetch(b, f"{route}results/?edition={edition}")
        assert texts(own, "Bid_Document/identification") == ["001"]
        assert texts(own, "bidder_Reference.identification") == ["BidderID"]
        assert (texts(own, "bid_Price.amount"), texts(own, "clearing_Price.amount")) == (
            ["1.5678"],
            ["3"],
        )
        assert texts(lost, f"status.{status}") == ["65G", "65G"]
        assert texts(sold, "allocated_Quantity.amount") == ["1000", "200"]
        assert texts(public, "Bid_Document") == []
        assert texts(public, "totalCapacityBid_Quantity.amount") == ["1577"]
        assert texts(public, f"To{operator}_MarketParticipant/premium_Price.amount") == ["200"]
        assert texts(public, f"From{operator}_MarketParticipant/premium_Price.amount") == ["0.5"]
    outsider = market.trader("Outsider")
    assert edigas.api(outsider).get(f"/api/v1/gas/{route}allocation/").json()["code"] == "no_part"


def test_subscribers_get_a_clock_s_rounds_and_their_result(edigas, market, a):
    b, kinds = market.trader("B"), ["edigas.offered", "edigas.results", "edigas5.results"]
    for trader in (a, market.trader("Bystander")):
        Subscription.objects.create(organisation=trader.organisation, kinds=kinds)
    Favourite.objects.create(organisation=a.organisation, point=market.point)
    auction = market.auction(
        "ascending_clock",
        premium_kind="percent",
        large_step="10",
        small_step="5",
        reserve_price="2",
    )
    unpublished, odd = market.draft(), market.auction(unit="MWh/d")
    market.offer(market.exit, unpublished)
    queue.drain(only="interchange.edigas")
    offers = edigas.fetch(b, f"edigas/offers/?point={market.point.eic}")
    assert texts(offers, "ProductIdentification_Reference/identification") == [auction.code]
    refusal = edigas.api(a).get(f"/api/v1/gas/auctions/{odd.code}/edigas/offer/").json()
    assert (refusal["code"], "MWh/d" in refusal["detail"]) == ("not_in_edigas", True)
    for bids in (((a, 80), (b, 70)), ((a, 60), (b, 40))):
        market.round(auction, *bids)
        queue.drain(only="interchange.edigas")

    sent = list(Message.objects.filter(link=auction.get_absolute_url()).order_by("pk"))
    assert [(m.organisation, m.kind) for m in sent] == [
        (a.organisation, k) for k in kinds[:1] + kinds
    ]
    first, second, result, _old = (valid(edigas.folder, bytes(each.body)) for each in sent)
    assert texts(first, "largeStep_Price.amount") == ["0.2"]
    assert texts(second, "biddingRound_Sequence.price.amount") == ["0.2"]
    assert texts(second, "period.previousRoundDemand_Quantity.amount") == ["150"]
    assert texts(result, "totalCapacityBid_Quantity.amount") == ["150", "100"]
    assert texts(result, "allocated_Quantity.amount") == ["60"]
    assert texts(result, "clearing_Price.amount") == ["2.2"]


def test_the_operator_gets_each_version_of_a_linepack_day_as_a_nomination(world, reference):
    linepack, folder = Linepack(world), reference / "formats/edigas"
    linepack.allocate()
    queue.drain(only="interchange.edigas")
    Point.objects.update(kind=Point.Kind.TRADING)
    day = linepack.allocate(flows=((1000, 1030), (1000, 600), (500, 500))).json()
    queue.drain(only="interchange.edigas")

    sent = Message.objects.filter(organisation=linepack.operator.organisation).order_by("pk")
    first, second = (valid(folder, bytes(each.body)) for each in sent)
    assert [(m.document_id, m.revision) for m in sent] == [(sent[0].document_id, n) for n in (1, 2)]
    assert texts(first, "externalAccount") == linepack.eics
    assert texts(first, "quantity.amount") == ["100", "100", "140"]
    assert texts(first, "direction.gasDirectionCode") == ["Z02", "Z02", "Z03"]
    assert texts(first, "timeInterval")[0] == "2027-01-11T05:00Z/2027-01-12T05:00Z"
    assert texts(second, "quantity.amount") == ["30", "140", "0"]
    assert texts(second, "ConnectionPoint/identification") == [linepack.gas.point.eic]
    route = f"/api/v1/gas/linepack/days/{day['id']}/edigas/"
    assert linepack.api.get(route).content == bytes(sent[1].body)
    assert route in world.browser(linepack.operator).get(sent[1].link).content.decode()


def test_the_manual_s_bid_is_valid(reference):
    manual = (Path(__file__).parents[3] / "docs/edigas.md").read_text()
    valid(reference / "formats/edigas", manual.split("```xml\n")[1].split("```")[0].encode())
