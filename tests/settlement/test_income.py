import csv
import io
from decimal import Decimal

from auctions.network.models import BorderOperator
from participants.ledger import journal
from participants.ledger.models import Entry
from participants.organisations.roles import Kind
from portal import verification
from tests.auctions.curtailment.test_cancellation import void
from tests.auctions.rights.support import cut_to, sell
from tests.settlement.invoicing.support import credit, post, run
from tests.tampering import tamper


def test_each_operator_sees_its_agreed_share_and_the_shares_add_up(world):
    partner = world.member("Partner Grid", kind=Kind.SYSTEM_OPERATOR, country="IT")
    stranger = world.member("Other Grid", kind=Kind.SYSTEM_OPERATOR)
    BorderOperator.objects.create(border=world.border, organisation=partner.organisation)
    trader = world.bidder()
    sell(world, "10.00", {trader: 40})
    cut_to(world, 30)
    void(world, world.sale(trader))
    credit(world, run(world)[0], "0.01")

    def parts():
        answers = (world.api(each).read("income/")["results"] for each in (world.operator, partner))
        return [row["amount"] for [row] in answers]

    [row] = world.api(partner).read("income/?border=ch-it")["results"]
    names = ("sold", "cancelled", "reimbursed", "corrected", "total")
    assert [row[name] for name in names] == ["350.00", "-250.00", "-25.00", "-0.01", "74.99"]
    assert parts() == ["37.50", "37.49"]
    assert world.api(stranger).read("income/")["results"] == []

    def agree(month, first, second):
        shares = {world.operator.organisation.eic: first, partner.organisation.eic: second}
        body = {"market": world.market.code, "border": "CH-IT", "month": month, "shares": shares}
        return world.api(world.admin).call("POST", "income-shares/", body)

    assert "add up to 90" in agree("2027-01", "0.6", "0.3").json()["detail"]
    assert agree("2027-01", "0.6", "0.4").status_code == 201
    assert agree("2027-02", "1", "0").status_code == 201
    assert parts() == ["44.99", "30.00"]
    assert "Partner Grid: 40" in world.browser(world.admin).get("/income/shares/").text
    assert verification.differences() == []


def test_the_page_starts_a_year_back_until_the_filter_is_emptied(world):
    world.sale(world.bidder())
    world.clock.advance(days=380)
    assert "250.00" in world.browser(world.admin).get("/income/").text
    world.clock.advance(days=10)
    assert "250.00" not in world.browser(world.admin).get("/income/").text
    assert "250.00" in world.browser(world.admin).get("/income/?since=").text


def test_verify_finds_income_that_differs_from_the_results(world):
    world.sale(world.bidder())
    tamper(Entry.objects.filter(key__startswith="auction:"), amount=1)
    assert any("differs from the published results" in each for each in verification.differences())


def test_the_journal_balances_and_agrees_with_the_trial_balance(world, monkeypatch):
    trader = world.bidder("=Trader")
    world.sale(trader)
    post(world, trader, "70", "gas", operator=world.operator)
    run(world)
    api = world.api(world.admin)
    text = api.call("GET", "ledger/journal/?books=platform").content.decode("utf-8-sig")
    rows = list(csv.DictReader(io.StringIO(text)))
    debit, credited = (sum(Decimal(row[side] or 0) for row in rows) for side in ("debit", "credit"))
    accounts = api.read("ledger/balances/?books=platform")["accounts"]
    assert debit == credited == sum(Decimal(row["debit"]) for row in accounts)
    balances = {row["account"]: row["balance"] for row in accounts}
    assert [balances[name] for name in ("invoiced", "tax")] == ["292.50", "-42.50"]
    assert "operator_income" not in balances
    assert "'=Trader" in text
    monkeypatch.setitem(journal.MAX_ENTRIES, "csv", 2)
    assert api.call("GET", "ledger/journal/").status_code == 413
