import re
from decimal import Decimal

from lxml import etree

from auctions.gas_bids.models import GasBidSet
from auctions.gas_bids.standing import standing_in
from interchange.edigas.codes import V5, V6
from interchange.exchange.xml import seconds
from tests.gas_bids import locked
from tests.interchange.edigas.support import edited, elements, texts, valid

PRICE, QUANTITY, STATUS = "bid_Price.amount", "bid_Quantity.amount", "status.statusCode"
RECIPIENT = "recipient_MarketParticipant.identification"


def standing(actor, auction):
    auction.refresh_from_db()
    lines = standing_in(actor.organisation, auction).lines
    return [(line.round, line.quantity, str(line.premium), line.group) for line in lines]


def test_the_sample_bid_is_the_same_bid_as_by_json(edigas, market, a):
    auction, b = market.auction(offered=5000), market.trader("B")
    answer = edigas.accept(a, edigas.bid(a, auction))
    body = {"bids": [{"quantity": 1000, "premium": "1.5678"}]}
    edigas.api(b).write("PUT", f"gas/auctions/{auction.code}/bids/", body)

    assert standing(a, auction) == standing(b, auction) == [(1, 1000, "1.5678", "")]
    assert locked(a) == locked(b) == Decimal("2567.80")
    bid_set = GasBidSet.objects.get(organisation=a.organisation)
    assert bid_set.channel == "message"
    assert f"makes 2.5678 EUR with the reserve price. Receipt {bid_set.receipt}" in answer.text
    echoed = [each.text for each in answer.root if "receiving_Document" in each.tag]
    assert echoed == ["001", "1", "ALN", "2027-01-11T09:00:00Z"]


def test_a_document_is_one_bid_that_its_later_versions_change_or_cancel(edigas, market, a):
    auction = market.auction(offered=5000)
    market.bid(a, auction, (5, "9"))
    bid = edigas.bid(a, auction)
    first = edigas.accept(a, bid)
    edigas.accept(a, bid, {"identification": "002", PRICE: "2", QUANTITY: "70.0"})
    edigas.accept(a, bid, {"version": 3, PRICE: "0.50"})
    assert standing(a, auction) == [(1, 5, "9", ""), (1, 70, "2", ""), (1, 1000, "0.5", "")]

    prefixed = re.sub(r"<(/?)(?=\w)", r"<\1e:", etree.tostring(bid).decode())
    repeat = prefixed.replace("xmlns=", "xmlns:e=").encode("utf-16")
    assert texts(edigas.send(a, repeat).root, "identification") == texts(
        first.root, "identification"
    )
    assert edigas.send(a, bid, {"version": 2}).codes == ["50G"]
    edigas.accept(a, bid, {"identification": "002", "version": 2, STATUS: "63G"})
    assert standing(a, auction) == [(1, 5, "9", ""), (1, 1000, "0.5", "")]

    market.bid(a, auction, (900, "0.5"))
    elsewhere = {"version": 4, "contract_Reference.identification": market.auction().code}
    cases = [
        ({"version": 4}, "41G", "changed or withdrawn in another way"),
        (elsewhere, "66G", f"that of a bid in {auction.code}"),
        ({"identification": "002", "version": 3, STATUS: "63G"}, "66G", "nothing was cancelled"),
    ]
    edigas.refuse(a, bid, cases)
    assert standing(a, auction) == [(1, 900, "0.5", "")]


def test_a_faulty_bid_is_refused_with_its_reason_and_changes_nothing(edigas, market, a):
    auction = market.auction(offered=5000)
    bid, other = edigas.bid(a, auction), market.exit.organisation.eic
    edigas.refuse(
        a,
        bid,
        [
            ({"issuer_MarketParticipant.identification": other}, "61G", "you act for"),
            ({"issuer_MarketParticipant.marketRole.roleCode": "ZSO"}, "61G", "must be ZUV"),
            ({RECIPIENT: other}, "45G", "must be"),
            ({"contract_Reference.identification": "AUC-1"}, "66G", "no gas auction"),
            ({"validityPeriod": "2027-01-13T05:00Z/2027-01-13T06:00Z"}, "47G", "whole product"),
            ({"validityPeriod": "2027-02-30T05:00Z/tomorrow"}, "40G", "not a period"),
            ({"quantity_MeasureUnit.unitOfMeasureCode": "KW2"}, "62G", "in kWh/h"),
            ({"price_MeasureUnit.unitOfMeasureCode": "MWH"}, "62G", "KW1 or KW2"),
            ({"currency.currencyCode": "HUF"}, "75G", "must be EUR"),
            ({QUANTITY: "10.5"}, "77G", "whole units"),
            ({QUANTITY: "5001"}, "77G", "5,000"),
            ({QUANTITY: None}, "40G", "missing"),
            ({PRICE: "1,5"}, "40G", "not a number"),
            ({PRICE: "-1"}, "41G", "no premium"),
            ({PRICE: "5000"}, "41G", "limit"),
            ({PRICE: None, "bid_price.amount": "3"}, "40G", "no such element"),
            ({"totalRequestedUpgrade_Quantity.amount": 5}, "68G", "cannot upgrade"),
            ({"counter_MarketParticipant.identification": other}, "68G", "Both sides"),
            ({"termsAndCoditionsAccepted_Indication.indicatorCode": "02G"}, "68G", "terms"),
            ({"from_Account.identification": "NONE"}, "14G", "no balancing group"),
            ({"identification": "x" * 36}, "40G", "35 characters"),
            ({"version": 1000, "documentCode": "??", "creationDateTime": "now"}, "40G", "999"),
        ],
    )
    assert edigas.send(market.world.colleague(a, "controller"), bid).codes == ["61G"]
    stranger = market.world.member("Not validated")
    assert edigas.send(stranger, edigas.bid(stranger, auction)).codes == ["44G"]
    in_per_cent = edigas.bid(a, market.auction(offered=5000, premium_kind="percent"))
    assert "per cent" in edigas.send(a, in_per_cent).text
    market.clock.set(auction.closes_at)
    assert edigas.send(a, bid, {"identification": "late"}).codes == ["04G"]
    assert not GasBidSet.objects.exists()


def test_accounts_name_each_side_s_balancing_group(edigas, market, a):
    market.add_groups(a, "OUT-1", "OUT-2")
    market.add_groups(a, "IN-1", operator=market.entry)
    auction = market.auction(offered=5000, bundled=True)
    bid = edigas.bid(a, auction, {"rollOver_Indication.indicatorCode": "01G"})
    swapped = {"to_Account.identification": "OUT-2"}
    edigas.refuse(a, bid, [({}, "14G", "OUT-1 + IN-1"), (swapped, "14G", "this side")])
    edigas.accept(a, bid, {"from_Account.identification": "out-2", "min_Quantity.amount": 10})

    bid_set = GasBidSet.objects.get()
    [line] = bid_set.lines
    assert (line.groups, line.minimum, bid_set.roll_over) == (("OUT-2", "IN-1"), 10, True)


def test_in_a_clock_a_price_names_the_round_and_a_stale_bid_never_counts(edigas, market, a):
    auction, b = market.auction("ascending_clock", 1500, large_step="0.5"), market.trader("B")
    bid = edigas.bid(a, auction, {PRICE: None})
    edigas.accept(a, bid)
    edigas.accept(a, bid, {"identification": "early", PRICE: "0.5", QUANTITY: 900})
    edigas.accept(a, bid, {"identification": "again", QUANTITY: 950})
    assert standing(a, auction) == [(1, 950, "0", ""), (2, 900, "0", "")]
    edigas.refuse(a, bid, [({"identification": "odd", PRICE: "0.7"}, "41G", "round 1 is 0.")])
    colleague = market.world.colleague(a, "bidder")
    assert a.user.email in edigas.send(colleague, bid, {"identification": "theirs"}).text
    edigas.accept(colleague, bid, {"identification": "again", "version": 2})

    market.round(auction, (b, 1000))
    fresh = {"version": 2, QUANTITY: 400, "creationDateTime": seconds(market.clock.now)}
    cases = [({"version": 2}, "04G", "before round 1 closed"), (fresh | {PRICE: 0}, "41G", "0.5")]
    edigas.refuse(a, bid, cases)
    assert "round 2: 400 kWh/h at a premium of 0.5" in edigas.accept(a, bid, fresh).text
    assert standing(a, auction) == [(2, 400, "0", "")]


def old_bid(edigas, actor, auction):
    """EASEE-gas has no sample for 5.1, so this is 6.1's under the older names."""
    text = etree.tostring(edigas.bid(actor, auction)).decode()
    for new, old in {
        V6.bids: V5.bids,
        "schemaVersion": "release",
        "documentCode": "type",
        "contract_Reference.identification": "contractReference",
        "contract_Reference.referenceCode": "contractType",
        "ZUV": "ZSH",
        **{f".{name}Code": ".code" for name in ("role", "currency", "unitOfMeasure", "status")},
    }.items():
        text = text.replace(new, old)
    root = etree.fromstring(text)
    elements(root, PRICE)[0].addprevious(elements(root, "currency.code")[0])
    return valid(edigas.folder, etree.tostring(root))


def test_a_bid_in_5_1_is_answered_in_5_1(edigas, market, a):
    market.add_groups(a, "OUT-1", "OUT-2")
    auction = market.auction(offered=5000)
    account = "nomination_Account.internalAccount"
    bid = edited(old_bid(edigas, a, auction), {account: "OUT-2"})
    answers = [
        edigas.send(a, bid, {"currency.code": "CHF"}),
        edigas.send(a, bid, {f"{account}Tso": market.entry.organisation.eic}),
        edigas.send(a, etree.tostring(bid)[:-30]),
        edigas.send(a, bid, {f"{account}Tso": market.exit.organisation.eic}),
    ]
    assert [each.codes for each in answers] == [["75G"], ["14G"], ["40G"], ["01G"]]
    assert {etree.QName(each.root).namespace for each in answers} == {V5.acknowledgements}
    assert standing(a, auction) == [(1, 1000, "1.5678", "OUT-2")]
    assert edigas.send(a, edigas.bid(a, auction)).codes == ["50G"]
