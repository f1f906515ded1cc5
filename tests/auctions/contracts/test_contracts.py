from datetime import date
from decimal import Decimal

import pytest
from django.db import DatabaseError, connection, transaction
from django.test.utils import CaptureQueriesContext

from auctions.contracts import jobs, queries
from auctions.contracts.concluding import conclude, monthly
from auctions.contracts.models import Contract
from auctions.contracts.verification import differing_contracts
from auctions.mechanisms.gas_calendar.days import day_period, month_period, year_period
from auctions.mechanisms.tariffs import Pricing, Tariff
from auctions.rights import ledger
from auctions.rights.models import Holding
from auctions.rights.timeline import Run
from auctions.rights.verification import differing_holdings
from participants.ledger.models import Entry
from portal.documents.models import Document
from portal.errors import Conflict
from portal.jobs import queue
from portal.notices.models import Notice
from tests.auctions.contracts.support import QUARTER, bid, sale
from tests.tampering import tamper
from tests.world import pdf_text


@pytest.fixture
def user(gas):
    return gas.world.member("Shipper")


def test_a_bundle_makes_two_linked_contracts_and_one_holding(gas, user):
    tariffs = [Tariff(Decimal(1)), Tariff(Decimal(800), "HUF", Decimal(400))]
    pricing = Pricing(tariffs, "percent", rates={"HUF": Decimal(400)})
    sold = sale(gas.point, [(user, [bid(1200, "15", 1000, "10")])], pricing=pricing)
    first, second = conclude([sold])
    assert (first.bundled_with, second.bundled_with) == (second.number, first.number)
    assert first.number != second.number
    assert [(c.fee, c.currency) for c in (first, second)] == [(1100, "EUR"), (840000, "HUF")]
    assert list(Holding.objects.values_list("quantity", "price")) == [(1000, Decimal("3.2"))]
    fees = Entry.objects.filter(creditor=gas.exit.organisation).order_by("value_date")
    assert [(str(fee.value_date), str(fee.amount)) for fee in fees] == [
        ("2027-10-01", "370.98"),
        ("2027-11-01", "358.54"),
        ("2027-12-01", "370.48"),
    ]
    assert {(fee.debit, fee.credit, fee.details["unit"]) for fee in fees} == {
        ("operator_unbilled", "operator_income", "kWh/h")
    }
    assert gas.world.position(user).outstanding == 0

    for actor, seen in ((user, [first, second]), (gas.exit, [first]), (gas.entry, [second])):
        listed = gas.world.api(actor).read("gas/contracts/")["results"]
        assert [row["number"] for row in listed] == [contract.number for contract in seen]
    assert listed[0]["kept_until"] == "2038-01-01"
    assert listed[0]["terms"]["tranches"] == [
        {
            "quantity": 1000,
            "premium": "10",
            "auction_unit_price": "40",
            "clearing_unit_price": "840",
            "clearing_price": "3.2",
            "capacity_fee": "800000.00",
            "auction_fee": "40000.00",
            "clearing_fee": "840000.00",
        }
    ]


def test_each_bid_can_pay_its_own_price(gas, user):
    bids = [bid(10, "2", 10), bid(10, "0.5", 4), bid(10, "0.1", 0)]
    [contract] = conclude([sale(gas.point, [(user, bids)], sides=slice(1))])
    assert (contract.quantity, contract.fee, contract.bundled_with) == (14, 36, "")


@pytest.mark.parametrize("amount", ["0.01", "0.07", "100.00", "999999999.99"])
def test_instalments_follow_gas_months_and_add_up(amount):
    parts = monthly(Decimal(amount), *year_period(2027))
    assert (len(parts), sum(part.amount for part in parts)) == (12, Decimal(amount))
    assert all(part.amount >= 0 for part in parts)
    [whole] = monthly(Decimal(amount), *day_period(date(2027, 1, 31)))
    assert (whole.first_day, whole.amount) == (date(2027, 1, 31), Decimal(amount))


def test_concluding_many_takes_no_more_queries_than_one(gas, user):
    counts = []
    for references in (["A"], ["B", "C", "D", "E"]):
        sales = [sale(gas.point, [(user, [bid(1, "1", 1)])], reference=r) for r in references]
        with CaptureQueriesContext(connection) as seen:
            conclude(sales)
        counts.append(len(seen))
    assert counts[0] == counts[1]


def test_every_participant_and_operator_gets_one_signed_confirmation(gas, user):
    loser = gas.world.member("Outbid")
    won = bid(1200, "2", 1000, "0.4", minimum=77, groups=("BG-UP", "BG-DOWN"))
    first, second = conclude([sale(gas.point, [(user, [won]), (loser, [bid(5, "0.1", 0)])])])
    path = f"gas/contracts/{first.number}/confirmation/"
    assert gas.world.api(user).call("GET", path).status_code == 202
    user.organisation.name = "Renamed"
    user.organisation.save()
    for _twice in range(2):
        queue.drain(only="auctions.contracts")
        jobs.confirm_all(references=["NORTH-Q4"])
    assert Notice.objects.filter(key__startswith="gas-confirmation").count() == 4

    def text(actor):
        document = Document.objects.get(
            key=queries.confirmation_key(actor.organisation, "NORTH-Q4")
        )
        assert b"/ByteRange" in bytes(document.content)
        return pdf_text(document.content)

    own = text(user)
    assert pdf_text(gas.world.api(user).call("GET", path).content) == own
    for fact in (
        *("Shipper", user.organisation.eic, gas.exit.organisation.eic, gas.entry.organisation.eic),
        *("NORTH-Q4", first.number, second.number, "Auction closed 11 Jan 2027, 10:00:00 CET"),
        *("North Gate", gas.point.eic, "Upland → Lowland", "NOM-EXIT", "1 Oct 2027, 06:00 CEST"),
        *("Quarterly", "Direction Entry", "Bundled, firm", "Standard product Yes"),
        *("G-000001-0004-001", "77 1,200 2.00 EUR 1,000", "Reserve price 3.00 EUR"),
        *("Auction premium base 3.00", "Auction premium 0.40 EUR", "Auction unit price 0.30"),
        *("Clearing price 4.40", "Clearing unit price 3.30", "Capacity fee 3,000.00"),
        *("Auction fee 300.00", "Clearing fee 3,300.00", "BG-DOWN 1,000", "national regulation"),
    ):
        assert fact in own
    assert "None concluded" in text(loser)
    assert "Shipper" not in text(loser)
    assert "Clearing fee 1,100.00" in text(gas.exit)
    assert not any(other in text(gas.exit) for other in ("Outbid", "BG-DOWN"))
    assert queries.took_part(loser.organisation, "NORTH-Q4")
    assert not queries.took_part(loser.organisation, "ANOTHER")


def test_the_archive_is_filtered_and_exported_but_never_changed(gas, user):
    conclude([sale(gas.point, [(user, [bid(10, "0", 10)])])])
    browser = gas.world.browser(user)
    for query, rows in (
        ("search=north+gate", 2),
        ("search=Downstream&since=2027-12-31", 1),
        ("since=2028-01-01", 0),
        ("until=2027-09-30", 0),
        ("runtime=daily", 0),
    ):
        export = browser.get(f"/gas/contracts/?export=csv&{query}").content.decode()
        assert export.count("NORTH-Q4") == rows, query
    for change in (Contract.objects.all().delete, lambda: Contract.objects.update(fee=0)):
        with pytest.raises(DatabaseError), transaction.atomic():
            change()


def test_only_capacity_of_one_grade_adds_up(gas, user):
    start, end = month_period(date(2027, 11, 1))
    month = {"start": start, "end": end, "runtime": "monthly"}
    firm = sale(gas.point, [(user, [bid(10, "0", 10)])])
    conclude(
        [
            firm,
            sale(gas.point, [(user, [bid(5, "0", 5)])], reference="M", **month),
            sale(gas.point, [(user, [bid(7, "0", 7)])], reference="I", is_firm=False, **month),
            sale(gas.point, [(user, [bid(3, "0", 3)])], reference="U", sides=slice(1), **month),
        ]
    )
    api = gas.world.api(user)
    held = {
        (len(each["capacity"]["operators"]), each["capacity"]["quality"]): [
            run["quantity"] for run in each["held"]
        ]
        for each in api.read("gas/portfolio/")["results"]
    }
    assert held == {(2, "Firm"): [10, 15, 10], (2, "Interruptible"): [7], (1, "Firm"): [3]}
    assert api.read("gas/portfolio/?until=2027-09-30")["results"] == []
    assert api.call("GET", "gas/portfolio/?until=2020-01-01").status_code == 400
    with pytest.raises(Conflict, match="only 10 of the 11"):
        ledger.require_free(
            user.organisation_id, gas.point.place_key, Run(*QUARTER, 11), grade=firm.grade.key
        )


@pytest.mark.parametrize(
    ("model", "change", "finding"),
    [
        (Holding, {"quantity": 11}, "holdings ledger does not match"),
        (Holding, {"source": "X"}, "capacity from X"),
        (Entry, {"amount": 1}, "does not hold the contracts' fees"),
        (Contract, {"quantity": 9}, "does not match its own terms"),
    ],
)
def test_verify_checks_contracts_against_both_ledgers(gas, user, model, change, finding):
    conclude([sale(gas.point, [(user, [bid(10, "0.1234567891", 10)])])])
    assert [*differing_contracts(), *differing_holdings()] == []
    tamper(model.objects.all(), **change)
    assert finding in " ".join(differing_contracts())
