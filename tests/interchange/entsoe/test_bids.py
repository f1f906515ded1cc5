import random
import re
from datetime import UTC, datetime, timedelta

from lxml import etree

from auctions.bidding.models import BidSet
from auctions.bidding.queries import current
from auctions.lifecycle.operations import create_auction
from interchange.exchange import operations
from portal.audit.models import AuditEntry
from portal.spreadsheets.writing import write_xlsx
from tests.interchange.entsoe.support import CH, IT, MIDNIGHT, bid, bids, period, points, texts
from tests.world import entries


def standing(actor, auction):
    bid_set = current(actor.organisation, auction)
    return bid_set and bid_set.bids


def test_the_same_bids_by_page_excel_json_and_xml_store_the_same_set(world, post):
    trader, auction = world.bidder(), world.auction([100] * 4)
    rows = [(1, "12.50", 10), (1, "0.00", 5), (2, "12.50", 10), (4, "1803.61", 1)]
    api, path = world.api(trader), f"auctions/{auction.code}/bids/"
    body = {"bids": entries(*rows)}
    world.browser(trader).put(f"/api/v1/{path}", body, "application/json")  # as the grid does
    sheet = write_xlsx(["slot", "price", "quantity"], [(s, float(p), q) for s, p, q in rows])
    api.upload(path, "PUT", file=sheet)
    api.write("PUT", path, body)
    series = [
        bid("dear", auction, period([(10, "12.5"), ("10.0", "12.50"), 0, (1, "1803.61")])),
        bid("cheap", auction, period({1: (5, 0)}, count=4)),
    ]
    for version in ("7:0", "7:1"):
        ack = post.accepted(trader, bids(trader, *series, version=version))
    prefixed = re.sub(r"<(/?)(?=\w)", r"<\1ns0:", bids(trader, *series, id="Zürich"))
    prefixed = '<?xml version="1.0" encoding="UTF-16"?>' + prefixed.replace("xmlns", "xmlns:ns0")
    assert post(trader, prefixed.encode("utf-16")).accepted
    sets = list(BidSet.objects.order_by("version"))
    assert [each.channel for each in sets] == ["page", "file", "api", *["message"] * 3]
    assert len({each.digest for each in sets}) == 1
    assert sets[0].bids == [(1, 1250, 10), (1, 0, 5), (2, 1250, 10), (4, 180361, 1)]
    assert sets[4].receipt in ack.text


def test_points_of_any_resolution_fill_the_slots_of_a_long_day(world, post):
    start = datetime(2027, 10, 30, 22, tzinfo=UTC)
    trader, auction = world.bidder(), world.auction([100] * 100, start=start)
    hours = period({3: (1, "3.00"), 25: (2, "25.00")}, start=start, minutes=60)
    halves = period({1: (7, "1.00")}, start=start + timedelta(hours=3), minutes=30)
    series = bid("H", auction, hours.replace("PT60M", "PT1H")), bid("M", auction, halves)
    post.accepted(trader, bids(trader, *series, start=start, days=2))
    assert standing(trader, auction) == [
        *((slot, 300, 1) for slot in (9, 10, 11, 12)),
        *((slot, 100, 7) for slot in (13, 14)),
        *((slot, 2500, 2) for slot in (97, 98, 99, 100)),
    ]


def test_a_base_product_takes_one_point_or_equal_ones(world, post, schemas):
    trader, start = world.bidder(), datetime(2027, 2, 28, 23, tzinfo=UTC)
    auction = create_auction(
        actor=world.operator,
        border=world.border,
        period_start=start,
        period_end=start + timedelta(hours=743),
        opens_at=world.clock.now,
        closes_at=world.clock.now + timedelta(hours=1),
        offered=[50],
        horizon="Monthly",
        is_base=True,
    )
    month = period([(5, "1.00")], start=start, minutes=743 * 60).replace("PT44580M", "P1M")
    for megawatts, given in [(5, month), (6, period([(6, "1.00")] * 743, start=start, minutes=60))]:
        post.accepted(trader, bids(trader, bid("B", auction, given), start=start, days=31))
        assert standing(trader, auction) == [(1, 100, megawatts)]
    uneven = period([(6, "1.00")] * 742 + [(7, "1.00")], start=start, minutes=60)
    assert post(trader, bids(trader, bid("B", auction, uneven), start=start, days=31)).causes == {
        "A41"
    }
    world.close(auction)
    result = world.api(trader).call("GET", f"auctions/{auction.code}/entsoe/allocation/")
    root = schemas.valid(result.content)
    assert texts(root, ".//resolution") + texts(root, ".//marketAgreement.type") == ["P1M", "A03"]
    assert points(root, "quantity") == {"B": [("6",)]}


def test_each_fault_gets_its_reason_and_the_earlier_bids_stand(world, post):
    trader, auction = world.bidder(), world.auction([100] * 4)
    world.bid(trader, auction, (1, "1.00", 1))
    good, other = period([(10, "5.00")]), world.operator.organisation.eic
    in_series = [
        ({"in_Domain.mRID": CH, "out_Domain.mRID": IT}, good, "A23"),
        ({"quantity_Measurement_Unit.name": "KWT"}, good, "A42"),
        ({"price_Measurement_Unit.name": "MAW"}, good, "A42"),
        ({"currency_Unit.name": "CHF"}, good, "A61"),
        ({"businessType": "A57"}, good, "A62"),
        ({"auction.mRID": "NOPE"}, good, "A76"),
        ({"blockBid": "A01"}, good, "A59"),
        ({"linkedBidsIdentification": "L"}, good, "A59"),
        ({"divisible": "A02"}, good, "A59"),
        ({"divisible": None}, good, "A69"),
        ({"blockbid": "A01"}, good, "A94"),
        ({}, "", "A69"),
        ({}, period([10]), "A69"),
        ({}, period([(-1, "5.00")]), "A46"),
        ({}, period([("1.5", "5.00")]), "A42"),
        ({}, period([(1, "-5.00")]), "B51"),
        ({}, period([(1, "5.001")]), "A59"),
        ({}, period([(1, "5,00")]), "A59"),
        ({}, period([(1, "9.00")]), "A59"),  # the other series' price
        ({}, period({2: (101, "5.00")}), "A27"),
        ({}, period({5: (1, "5.00")}, count=4), "A49"),
        ({}, period({5: (1, "5.00")}), "A04"),
        ({}, good + good, "A04"),
        ({}, period([(1, "5.00")] * 3, minutes=5), "A41"),
        ({}, period([(1, "5.00")], start=MIDNIGHT + timedelta(minutes=5)), "A41"),
    ]
    sound = bid("sound", auction, period([(1, "9.00")]))
    for changes, given, code in in_series:
        ack = post(trader, bids(trader, sound, bid("faulty", auction, given, changes=changes)))
        assert (ack.codes, ack.series) == (["A02", "A03"], {"faulty": [code]}), ack.text
    over = post(trader, bids(trader, sound, bid("big", auction, period([(100, "5.00")]))))
    assert over.series == {"sound": ["A27"], "big": ["A27"]}
    assert texts(over.root, ".//InError_Period/timeInterval/end") == ["2027-01-11T23:15Z"] * 2
    eic, whole = trader.organisation.eic, bids(trader, sound, id="D")
    in_document = [
        (whole.replace(eic, other, 1), "A78"),
        (other.join(whole.rsplit(eic, 1)), "A78"),
        (bids(trader, sound, to=other), "A53"),
        (bids(trader, sound, sound), "A55"),
        (bids(trader), "A69"),
        (bids(trader, sound, revision=1000), "A59"),
        (bids(trader, sound, revision="one"), "A69"),
        (bids(trader, sound, id="x" * 61), "A59"),
        (bids(trader, sound, version="9:9"), "A94"),
        (whole.replace("A24", "A26"), "A94"),
        (whole.replace("Bid_TimeSeries", "TimeSeries"), "A94"),
        (whole[:-20], "A94"),
        ('<!DOCTYPE a [<!ENTITY e "1">]>' + whole, "A94"),
        ('{"bids": []}', "A94"),
    ]
    for body, code in in_document:
        ack = post(trader, body)
        assert (ack.codes[0], ack.causes) == ("A02", {code}), ack.text
    watcher = world.colleague(trader, "controller")
    assert post(watcher, whole).causes == {"A78"}
    world.clock.set(auction.closes_at)
    assert post(trader, whole).series == {"sound": ["A57"]}
    assert BidSet.objects.count() == 1


def test_a_document_for_two_auctions_counts_whole_or_not_at_all(world, post):
    trader = world.bidder(collateral="10")
    first, second = world.auction([100]), world.auction([10], border=world.reverse_border)

    def both(one, two, revision):
        series = bid("1", first, period([(one, "8.00")])), bid("2", second, period([(two, "1.00")]))
        return bids(trader, *series, id="D", revision=revision)

    assert post(trader, both(20, 11, 2)).series == {"2": ["A27"]}
    assert not BidSet.objects.exists() and world.position(trader).limit == 10
    ack = post.accepted(trader, both(20, 10, 2))
    assert "A10" in ack.codes  # over the credit limit, which only warns
    assert etree.tostring(post(trader, both(20, 10, 2)).root) == etree.tostring(ack.root)
    assert post(trader, both(5, 5, 1)).causes == {"A51"}
    assert (standing(trader, first), BidSet.objects.count()) == ([(1, 800, 20)], 2)
    post.accepted(trader, both(0, 3, 3))
    assert (standing(trader, first), standing(trader, second)) == ([], [(1, 100, 3)])

    one = bid("1", first, period([(1, "1.00")]))
    ack = post.accepted(trader, bids(trader, one, id="D", revision=4))
    assert ack.codes == ["A01", "A95"] and f"leaves out {second.code}" in ack.text
    assert standing(trader, second) == [(1, 100, 3)]
    ack = post.accepted(trader, bids(trader, one, id="another"))
    assert ack.codes == ["A01", "A95"] and f"all your earlier bids in {first.code}" in ack.text


def test_no_damage_to_a_document_goes_without_a_valid_answer(world, schemas):
    trader, auction, dice = world.bidder(), world.auction([100] * 4), random.Random(1)
    junk = [
        "",
        "0",
        "-1",
        "9" * 18,
        "9" * 400,
        "1e9",
        "NaN",
        "٣",
        "PT0M",
        "9999-12-31T23:59Z",
        "%s",
    ]
    junk += ["1000-01-01T00:00+14:00", "2200-12-31T23:00Z"]
    whole = bids(trader, bid("B", auction, period([(1, "1.00"), (2, "2.00")])))
    for index in range(1, len(list(etree.fromstring(whole).iter()))):
        for damage in ("drop", "double", *dice.sample(junk, 2)):
            root = etree.fromstring(whole)
            root[0].text = f"{index}-{damage[:9]}"
            element = list(root.iter())[index]
            if damage == "drop":
                element.getparent().remove(element)
            elif damage == "double":
                element.addnext(etree.fromstring(etree.tostring(element)))
            else:
                element.text = damage
            message = operations.receive(actor=trader, body=etree.tostring(root), channel="api")
            first = texts(schemas.valid(message.answer), "Reason/code")[0]
            assert first == ("A01" if message.accepted else "A02")
            assert not (damage == "double" and message.accepted)


def test_a_late_bid_document_is_in_the_audit_log_like_any_late_bid(world, post):
    trader, auction = world.bidder(), world.auction()
    world.clock.set(auction.closes_at)
    assert not post(trader, bids(trader, bid("B", auction, period([(1, "1.00")])))).accepted
    assert AuditEntry.objects.get(action="bids.refused").details == {"cause": "gate_closed"}
