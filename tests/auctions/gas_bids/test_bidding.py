import io
from decimal import Decimal

import openpyxl
import pytest

from auctions.gas_bids import operations
from auctions.gas_bids.models import GasBidSet
from auctions.gas_bids.submissions import Submission
from auctions.lifecycle.gate import GateClosed
from auctions.limits.operations import set_capacity_limit, set_multipliers
from auctions.validation import operations as validation
from participants.terms import operations as terms
from portal.errors import Conflict, Forbidden, Invalid
from portal.spreadsheets.writing import write_csv
from tests.gas_bids import entry, locked


@pytest.fixture
def auction(market):
    return market.auction("uniform_price")


def batch(actor, bids):
    submissions = [Submission(auction, [entry(bid)]) for auction, bid in bids.items()]
    return operations.submit(actor=actor, submissions=submissions)


def test_the_general_routes_take_gas_bids_and_give_a_receipt(world, auction, a):
    api, path = world.api(a), f"auctions/{auction.code}/"
    assert api.read(f"{path}bids/")["version"] == 0
    bids = [{"quantity": 10, "premium": "0.1"}, {"quantity": 20, "premium": "1.125", "minimum": 5}]
    checked = api.write("POST", f"{path}bids/check/", {"bids": bids})
    assert (checked["locks"][0]["amount"], locked(a)) == ("53.50", 0)
    answer = api.write("PUT", f"{path}bids/", {"bids": bids})
    assert (answer["version"], answer["warnings"], locked(a)) == (1, [], Decimal("53.50"))
    standing = api.read(f"{path}bids/")
    assert [bid["premium"] for bid in standing["bids"]] == ["1.125", "0.1"]
    assert api.read(f"{path}receipts/1/")["receipt"] == answer["receipt"]
    api.write("PUT", f"{path}bids/", {"bids": standing["bids"]})
    api.write("PUT", f"{path}bids/", {"bids": []})
    assert (len(api.read(f"{path}receipts/")["results"]), locked(a)) == (3, 0)


@pytest.mark.parametrize(
    ("bids", "field", "words"),
    [
        ([(10, "1", 11)], "minimum", "from 0 to the bid's quantity of 10, not 11 (Art. 14.iii)"),
        ([(101, "1")], "quantity", "from 1 to 100, not 101 (Art. 10.v)"),
        ([(1, n) for n in range(11)], "bids", "at most 10 bids"),
        ([(1, "2"), (3, "2.0")], "premium", "must differ in price"),
        ([(1, "-1")], "premium", "no premium"),
        ([(1, "0.00000000001")], "premium", "10 decimals"),
        ([("1.5", "1")], "quantity", "not a whole number"),
        ([(True, "1")], "quantity", "not a whole number"),
        ([{"slot": 1, "price": "1", "quantity": 1}], "bids", "no “price”"),
        ([{"quantity": 1, "balancing_group": "X"}], "balancing_group", "No operator"),
    ],
)
def test_a_bad_bid_is_refused_at_its_field_and_the_earlier_one_stands(
    world, market, auction, a, bids, field, words
):
    market.bid(a, auction, (7, "1"))
    body = {"bids": [entry(bid) for bid in bids]}
    response = world.api(a).call("PUT", f"auctions/{auction.code}/bids/", body)
    fault = response.json()["errors"][0]
    assert (response.status_code, fault["field"]) == (400, field)
    assert words in fault["message"]
    assert (GasBidSet.objects.count(), locked(a)) == (1, 14)


def test_bids_are_taken_only_while_the_round_is_open(world, market, auction, a):
    with pytest.raises(GateClosed):
        market.bid(a, market.auction(opens_in=5), (1, "1"))
    world.clock.set(auction.closes_at)
    with pytest.raises(GateClosed):
        market.bid(a, auction, (1, "1"))


def test_a_colleagues_bids_are_not_replaced_unawares(world, market, auction, a):
    colleague = world.colleague(a, "bidder")
    market.bid(a, auction, (10, "1"))
    with pytest.raises(Conflict, match=a.user.email):
        market.bid(colleague, auction, (20, "2"))
    market.bid(colleague, auction, (10, "1"), (20, "2"))
    with pytest.raises(Conflict, match="version 2 stands"):
        market.bid(a, auction, (5, "1"), replaces=1)
    market.bid(a, auction, (5, "1"), (20, "2"))  # its own bid, beside the colleague's
    body = {"bids": [], "replaces": 3}
    answer = world.api(a).write("PUT", f"auctions/{auction.code}/bids/", body)
    assert colleague.user.email in answer["warnings"][0]["message"]


def test_a_bundle_names_a_balancing_group_at_each_operator(market, a):
    auction = market.auction(bundled=True)
    market.add_groups(a, "OUT-1", "OUT-2")
    market.add_groups(a, "IN", operator=market.entry)
    with pytest.raises(Invalid, match=r"OUT-1 \+ IN, OUT-2 \+ IN"):
        market.bid(a, auction, (1, "1"))
    bid_set = market.bid(a, auction, {"quantity": 1, "balancing_group": "out-2+in"})
    assert bid_set.lines[0].groups == ("OUT-2", "IN")


def test_one_financial_limit_covers_all_running_auctions(market, auction):
    poor, other = market.trader(limit="100"), market.auction("pay_as_bid")
    market.bid(poor, auction, (30, "1"))
    with pytest.raises(Invalid, match=r"only 40\.00.EUR is free.*8\.2\.2"):
        market.bid(poor, other, (41, "0"))
    batch(poor, {other: (90, "0"), auction: (5, "1")})  # what the second frees, the first uses
    assert locked(poor) == 100


def test_each_operator_locks_its_own_price_and_multiplier(world, market, a):
    market.use_currency(market.entry)
    market.grant(a, "1000000", "HUF")
    set_multipliers(actor=market.entry, values={"daily": Decimal(2)})
    auction = market.auction(bundled=True, reserve_price="3", entry={"reserve_price": "400"})
    bid_set = market.bid(a, auction, (10, "2"))
    assert [lock[1:] for lock in bid_set.locks] == [(45, "EUR"), (12_000, "HUF")]


def test_capacity_and_bid_limits_cap_a_companys_bids(market, auction, a):
    place = {"actor": market.exit, "place_key": market.point.place_key}
    with pytest.raises(Invalid, match="from 0 to 25, not 26"):
        market.bid(a, market.auction("ascending_clock", bid_limit="25"), 26)
    set_capacity_limit(**place, quantity=40)
    with pytest.raises(Invalid, match=r"from 0 to 40, not 41.*8\.2\.3"):
        market.bid(a, auction, (21, "1"), (20, "2"))


def test_a_batch_with_one_bad_bid_is_refused_whole(world, market, auction):
    poor, clock = market.trader(limit="100"), market.auction("ascending_clock")
    items = [{"auction": each.code, "bids": [{"quantity": 60}]} for each in (auction, clock)]
    response = world.api(poor).call("POST", "gas/bids/", {"auctions": items})
    [fault] = response.json()["errors"]
    assert (fault["auction"], fault["code"]) == (clock.code, "financial_limit")
    assert (GasBidSet.objects.count(), locked(poor)) == (0, 0)
    items[1]["bids"] = [{"quantity": 40}]
    assert len(world.api(poor).write("POST", "gas/bids/", {"auctions": items})["results"]) == 2
    twice = world.api(poor).call("POST", "gas/bids/", {"auctions": [items[0]] * 2})
    assert twice.json()["errors"][0]["code"] == "batch"


def test_an_unvalidated_company_cannot_bid_but_can_withdraw(market, auction, a):
    market.bid(a, auction, (1, "1"))
    validation.revoke(actor=market.exit, organisation=a.organisation, reason="Licence ended")
    with pytest.raises(Forbidden):
        market.bid(a, auction, (1, "2"))
    market.bid(a, auction)
    assert locked(a) == 0


def test_unbundled_capacity_needs_only_its_sellers_validation_and_terms(world, market, auction, a):
    validation.revoke(actor=market.entry, organisation=a.organisation, reason="Not our customer")
    terms.publish(actor=market.entry, title="General terms", text="Pay on time.")
    terms.demand_acceptance(actor=market.entry, transactions=["primary_bid"])
    bundle = market.auction(bundled=True)
    assert market.bid(a, auction, 1).version == 1
    for bids in ({bundle: 1, auction: 1}, {auction: 1, bundle: 1}):
        with pytest.raises(Forbidden, match="validation by Downstream Gas"):
            batch(a, bids)
    pages = [world.browser(a).get(each.get_absolute_url()).text for each in (auction, bundle)]
    assert ["You cannot bid" in page for page in pages] == [False, True]


def test_the_operators_terms_are_asked_for_on_every_channel(world, market, auction, a):
    edition = terms.publish(actor=market.exit, title="General terms", text="Pay on time.")
    terms.demand_acceptance(actor=market.exit, transactions=["primary_bid"])
    api, path, code = world.api(a), f"auctions/{auction.code}/bids/", auction.code
    content = write_csv(["quantity", "premium"], [[1, 2]])
    typed = {f"{code}|seen": "", f"{code}|0|quantity": "1", "step": "confirm"}
    assert api.call("PUT", path, {"bids": [entry(1)]}).json()["code"] == "terms_not_accepted"
    assert api.upload(path, "PUT", file=content).json()["code"] == "terms_not_accepted"
    assert "first accept" in world.browser(a).post(f"/auctions/{code}/gas-bids/", typed).text
    assert not GasBidSet.objects.exists()
    terms.accept(actor=a, edition=edition)
    assert api.upload(path, "PUT", file=content).json()["channel"] == "file"


def test_the_template_of_all_open_auctions_uploads_as_it_is(world, market, auction, a):
    clock, _untouched = market.auction("ascending_clock"), market.auction("pro_rata")
    before = [
        market.bid(a, auction, (10, "1.125", 3), (5, "0"), roll_over=True),
        market.bid(a, clock, 80, early={2: 40}),
    ]
    api = world.api(a)
    response = api.upload("gas/bids/", file=api.call("GET", "gas/bids/template/").content)
    after = {each["auction"]: each for each in response.json()["results"]}
    assert {code: (each["digest"], each["roll_over"]) for code, each in after.items()} == {
        each.auction.code: (each.digest, each.roll_over) for each in before
    }


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("auction;quantity;premium\n{0};10;0,5\nNOWHERE;1;1", "Row 3, column A (auction)"),
        ("auction;quantity;premium\n{0};10;0,5\n{0};101;1", "Row 3: The quantity must be"),
        ("auction;quantity;premium\n{0};1.000;1", "ambiguous"),
        ("auction;quantity;price\n{0};10;3", "Name the column “Premium”"),
        ("auction;quantity;premium\n{0};;", "holds no bids"),
        ("auction;quantity (MWh/d);premium\n{0};10;3", "this auction is in kWh/h"),
        ("auction;quantity;unit\n{0};10;kWh/d", "this auction is in kWh/h"),
        ("auction;quantity;premium (ct/kWh/h)\n{0};10;3", "this auction is in EUR"),
        ("auction;quantity;premium (EUR/MWh)\n{0};10;3", "this auction is in EUR per kWh/h"),
        ("auction;quantity;premium;premium unit\n{0};10;3;%", "this auction is in EUR"),
        ("auction;quantity;premium\n{0};10;3%", "is not a number of EUR"),
        ("auction;quantity;premium;roll over\n{0};1;1;yes\n{0};1;2;no", "row 2 gives another"),
    ],
)
def test_a_file_with_a_fault_is_refused_whole_and_names_it(world, auction, a, text, words):
    response = world.api(a).upload("gas/bids/", file=text.format(auction.code).encode())
    assert words in response.json()["detail"]
    assert not GasBidSet.objects.exists()


def test_a_premium_typed_as_five_per_cent_in_excel_is_five(world, market, a):
    auction = market.auction(premium_kind="percent")
    book = openpyxl.Workbook()
    book.active.append(["Auction", "Quantity (kWh/h)", "Premium (%)"])
    book.active.append([auction.code, 10, 0.05])
    book.active["C2"].number_format = "0%"
    book.save(file := io.BytesIO())
    assert world.api(a).upload("gas/bids/", file=file.getvalue()).status_code < 300
    assert GasBidSet.objects.get().lines[0].premium == 5


def test_the_platform_does_not_learn_who_has_bid(world, market, auction, a):
    receipt = market.bid(a, auction, (1, "1")).receipt
    assert receipt in str(world.api(a).read("audit/"))
    world.clock.set(auction.closes_at)  # a pause can keep the gate open beyond this
    assert "bids." not in str(world.api(world.admin).read("audit/"))
