import csv
import io
import zipfile
from datetime import date
from decimal import Decimal

import pytest
from lxml import etree

from interchange.remit import operations, table1
from participants.organisations.roles import Kind
from portal.errors import TooLarge
from portal.jobs import queue
from tests.interchange.edigas import support as edigas
from tests.interchange.edigas.support import elements, texts
from tests.interchange.entsoe import support as entsoe
from tests.trading.orderbook.support import Floor
from tests.trading.secondary.support import Market
from trading.orderbook.orders.entry import amend_order
from trading.secondary import operations as secondary

TODAY = "since=2027-01-11&until=2027-01-11"
CODES = {"code": "xmpl", "delivery_zone": "10Y1001A1001A73I"}


def ask(world, actor, report, days=TODAY):
    return world.api(actor).get(f"/api/v1/remit/report/?report={report}&{days}")


def fetch(world, actor, report, days=TODAY):
    operations.opt_in(actor=actor)
    response = ask(world, actor, report, days)
    assert response.status_code == 200, response.content
    return response.content


def unzipped(content):
    archive = zipfile.ZipFile(io.BytesIO(content))
    return {name: archive.read(name) for name in archive.namelist()}


def rows(content, *columns):
    table = csv.DictReader(io.StringIO(content.decode("utf-8-sig")))
    return [tuple(row[column] for column in columns) for row in table]


def records(root, name, *paths):
    return [tuple("".join(texts(each, path)) for path in paths) for each in elements(root, name)]


def test_reports_are_for_members_whose_administrator_opted_in(world):
    trader = world.bidder()
    api, bidder = world.api(trader), world.colleague(trader, "bidder")
    assert ask(world, bidder, "gas").json()["code"] == "not_opted_in"
    assert world.api(bidder).call("PUT", "remit/agreement/").status_code == 403
    assert api.write("PUT", "remit/agreement/") == api.write("PUT", "remit/agreement/")
    for report in api.read("remit/agreement/")["reports"]:
        assert ask(world, bidder, report).json()["code"] == "no_records"
    for days in ("since=2027-01-11&until=2027-01-10", "since=2026-01-01&until=2027-01-02", ""):
        assert ask(world, bidder, "gas", days).status_code == 400
    operations.opt_in(actor=world.operator)
    assert ask(world, world.operator, "table1").status_code == 400

    api.write("DELETE", "remit/agreement/")
    assert ask(world, bidder, "gas").json()["code"] == "not_opted_in"
    members = world.api(world.admin).read("remit/members/")["results"]
    assert [(m["name"], bool(m["ended_at"])) for m in members] == [
        ("Grid Operator", False),
        ("Trader", True),
    ]


def test_electricity_comes_as_each_party_s_own_entsoe_documents(world, reference):
    schemas = entsoe.Schemas(reference / "formats/entsoe/xsd")
    winner, loser = world.bidder(), world.bidder("Loser")
    auction, sealed = world.auction([10]), world.auction([10], closes_in=90)
    world.bid(winner, auction, (1, "47.11", 10))
    world.bid(loser, auction, (1, "3.19", 4))
    world.bid(winner, sealed, (1, "88.77", 1))
    world.close(auction)
    queue.drain(only="auctions.rights")

    def documents(actor):
        files = unzipped(fetch(world, actor, "electricity"))
        assert not any(b"88.77" in content for content in files.values())
        return {name.split("-")[0]: schemas.valid(content) for name, content in files.items()}

    won, lost, sold = map(documents, (winner, loser, world.operator))
    assert (list(won), list(lost)) == (["BID", "ALLOC", "RD"], ["BID", "ALLOC"])
    assert entsoe.points(won["BID"], "quantity", "price.amount") == {"1": [("10", "47.11")]}
    assert entsoe.points(won["RD"], "quantity") == {"1": [("10",)]}
    assert entsoe.points(lost["ALLOC"], "quantity", "bidAmount_Price.amount") == {
        "1": [("0", "3.19")]
    }
    assert list(sold) == ["TOTAL"]
    assert entsoe.points(sold["TOTAL"], "quantity") == {winner.organisation.eic: [("10",)]}
    stranger = world.member("Other Grid", kind=Kind.SYSTEM_OPERATOR)
    operations.opt_in(actor=stranger)
    assert ask(world, stranger, "electricity").json()["code"] == "no_records"
    yesterday = "since=2027-01-10&until=2027-01-10"
    assert ask(world, winner, "electricity", yesterday).json()["code"] == "no_records"


def test_table_1_tells_each_order_s_life_and_both_sides_of_a_trade(world, reference, monkeypatch):
    floor = Floor(world)
    seller, buyer = floor.trader("Seller"), floor.trader("Buyer")
    seller.organisation.acer_code = "A0001234X.LU"
    seller.organisation.save()
    resting = floor.order(seller, "sell", "-5.25", 10)
    world.clock.advance(minutes=1)
    floor.order(buyer, "buy", "0", 4)
    floor.order(buyer, "buy", "0", 7, "fok")
    world.clock.advance(minutes=1)
    amend_order(actor=seller, order=resting, price=Decimal(60), quantity=3)
    floor.close()
    operations.opt_in(actor=seller)
    assert ask(world, seller, "table1").json()["code"] == "no_marketplace"
    admin = world.api(world.admin)
    for wrong in ({"code": "529900T8BM49AURSDO56"}, {"delivery_zone": seller.organisation.eic}):
        refusal = admin.call("PUT", "remit/marketplaces/daily/", CODES | wrong)
        assert (refusal.status_code, next(iter(wrong)).encode() in refusal.content) == (400, True)
    admin.write("PUT", "remit/marketplaces/daily/", CODES)

    schema = etree.XMLSchema(etree.parse(reference / "formats/remit/xsd/REMITTable1_V3.xsd"))
    sold, bought = (etree.fromstring(fetch(world, each, "table1")) for each in (seller, buyer))
    schema.assertValid(sold)
    schema.assertValid(bought)
    life = ("orderStatus", "actionType", "quantity/value")
    assert records(sold, "OrderReport", *life, "price") == [
        ("ACT", "N", "10", "-5.25"),
        ("PMA", "M", "6", "-5.25"),
        ("WIT", "C", "6", "-5.25"),
        ("ACT", "N", "3", "60.00"),
        ("EXP", "C", "3", "60.00"),
    ]
    assert records(bought, "OrderReport", *life, "orderCondition") == [
        ("ACT", "N", "4", ""),
        ("MAC", "M", "4", ""),
        ("ACT", "N", "7", "FOK"),
        ("EXP", "C", "7", "FOK"),
    ]
    assert set(texts(sold, "previousOrderIdentifier")) == {texts(sold, "linkedOrderId")[0]}
    terms = ("buySellIndicator", "aggressor", "price", "notionalAmount")
    terms += ("totalNotionalContractQuantity/value",)
    assert records(sold, "TradeReport", *terms) == [("S", "I", "-5.25", "504.00", "96")]
    assert records(bought, "TradeReport", *terms) == [("B", "A", "-5.25", "504.00", "96")]
    uti = "uniqueTransactionIdentifier/uniqueTransactionIdentifier"
    assert texts(sold, uti) == texts(bought, uti) != []
    assert set(texts(sold, "idOfMarketParticipant/ace")) == {"A0001234X.LU"}
    assert set(texts(bought, "idOfMarketParticipant/eic")) == {buyer.organisation.eic}
    assert buyer.organisation.eic not in "".join(sold.itertext())
    assert ask(world, seller, "table1", "since=2027-01-12&until=2027-01-12").status_code == 409
    monkeypatch.setattr(table1, "MAX_RECORDS", 1)
    with pytest.raises(TooLarge):
        operations.draw_up(
            actor=seller, report="table1", since=date(2027, 1, 1), until=date(2027, 1, 11)
        )


def test_gas_transactions_come_as_edigas_and_csv_and_name_no_anonymous_trader(world, reference):
    market = Market(world)
    seller, buyer = market.trader("Seller", holds=100), market.trader("Buyer")
    auction = market.auction("pay_as_bid", reserve_price="0.5")
    market.bid(buyer, auction, (30, "0.25"), (20, "0.125"))
    market.step(auction)
    trade = market.trade(seller, buyer, 10)
    anonymous = market.propose(seller, None, 5)
    market.approve(secondary.accept(actor=buyer, transfer=anonymous))
    market.propose(seller, buyer, 1)

    files = unzipped(fetch(world, buyer, "gas"))
    exit_, own = market.exit.organisation.eic, seller.organisation.eic
    columns = ("market", "seller_eic", "quantity", "unit_price", "amount")
    table = files.pop("transactions.csv")
    assert rows(table, *columns) == rows(fetch(world, buyer, "gas-csv"), *columns)
    assert sorted(rows(table, *columns, "document")) == [
        ("primary", exit_, "20", "0.625", "12.50", f"AUCRES-ANA-{auction.pk}.xml"),
        ("primary", exit_, "30", "0.75", "22.50", f"AUCRES-ANA-{auction.pk}.xml"),
        ("secondary", "", "5", "2", "10.00", f"TRAADV-{anonymous.number}.xml"),
        ("secondary", own, "10", "", "", f"TRAADV-{trade.number}.xml"),
    ]
    assert own.encode() not in files[f"TRAADV-{anonymous.number}.xml"]
    of_operator = unzipped(fetch(world, market.exit, "gas"))
    assert rows(of_operator.pop("transactions.csv"), "seller_eic", "document") == [
        (exit_, ""),  # sold without an auction
        *[(exit_, f"AUCRES-ANT-{auction.pk}.xml")] * 2,
        (own, f"TRAADV-{trade.number}.xml"),
        (own, f"TRAADV-{anonymous.number}.xml"),
    ]
    assert len(files) == len(of_operator) == 3
    for body in (*files.values(), *of_operator.values()):
        edigas.valid(reference / "formats/edigas", body)
    assert ask(world, buyer, "gas", "since=2027-01-10&until=2027-01-10").status_code == 409
