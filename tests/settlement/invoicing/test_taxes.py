from datetime import date
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from participants.collateral import breakdown
from participants.organisations.roles import Kind
from portal import verification
from portal.errors import Conflict, Invalid
from settlement.invoicing.operations import record_withholding
from tests.settlement.invoicing.support import JANUARY, credit, open_on, post, rate, run


def test_levies_bear_vat_and_the_gross_up_leaves_vat_alone(world):
    trader = world.bidder()
    rate(world, "levy", "0.02", name="Regulator's fee")
    rate(world, "withholding", "0.10", member=trader.organisation)
    post(world, trader, "1000")
    post(world, trader, "100", "interest")
    before = world.position(trader)
    [invoice] = run(world)
    figures = (invoice.net, invoice.levy, invoice.gross_up, invoice.tax, invoice.total)
    assert figures == tuple(map(Decimal, ("1100", "20", "113.33", "173.40", "1406.73")))
    assert before.outstanding == invoice.total == world.position(trader).outstanding
    assert verification.differences() == []


def test_a_bid_holds_the_same_taxes_at_no_further_query(world):
    trader = world.bidder()
    with CaptureQueriesContext(connection) as plain:
        world.position(trader)
    rate(world, "levy", "0.02", name="Fee")
    rate(world, "withholding", "0.20", country="LU")
    with CaptureQueriesContext(connection) as taxed:
        world.position(trader)
    assert len(taxed) == len(plain)
    assert sum("collateral_taxrate" in query["sql"] for query in taxed) == 1
    world.bid(trader, auction := world.auction([100]), (1, "40.00", 100))
    world.bid(world.bidder("Outbid"), auction, (1, "0.00", 1))
    held = world.position(trader).held
    world.close(auction)
    assert held == run(world)[0].total == Decimal("1448.40")


def test_each_month_bears_the_rate_of_its_last_day_in_the_limit_and_on_the_invoice(world):
    trader = world.bidder()
    rate(world, "vat", "0.20", date(2027, 2, 15))
    post(world, trader, "100")
    post(world, trader, "100", day=date(2027, 2, 1))
    position = world.position(trader)
    assert position.outstanding == 237
    lines = breakdown.lines(position, world.clock.now)
    assert sum(line.amount for line in lines) == position.limit
    assert [run(world, date(2027, month, 1))[0].tax for month in (1, 2)] == [17, 20]
    assert world.position(trader).outstanding == 237


def test_a_members_own_rate_goes_before_its_countrys_and_everybodys(world):
    exempt, italian, other = world.bidder(), world.bidder(country="IT"), world.bidder()
    rate(world, "levy", "0", name="Fee", member=exempt.organisation)
    rate(world, "levy", "0.03", name="Fee", country="IT")
    rate(world, "levy", "0.01", name="Fee")
    for actor in (exempt, italian, other):
        post(world, actor, "100")
    assert [invoice.levy for invoice in run(world)] == [0, 3, 1]


def test_a_tax_certificate_settles_the_gross_up_once(world):
    trader = world.bidder(country="CH")
    rate(world, "withholding", "0.10", country="CH")
    post(world, trader, "900")
    [invoice] = run(world)
    path = f"invoices/{invoice.number}/withholding/"
    answer = world.api(world.admin).write("POST", path, {"certificate": "WT 7"})
    assert (answer["total"], answer["open_amount"]) == ("1000.00", "900.00")
    with pytest.raises(Conflict):
        record_withholding(actor=world.admin, invoice=invoice, certificate="WT 8")


def test_a_rate_that_names_nobody_or_is_out_of_range_is_refused(world):
    for kind, value in (("withholding", "0.1"), ("levy", "0.1"), ("vat", "17")):
        with pytest.raises(Invalid):
            rate(world, kind, value)
    api, member = world.api(world.admin), world.bidder().organisation
    body = {"type": "levy", "name": "Fee", "start_date": JANUARY, "rate": "0.01"}
    assert api.call("POST", "tax-rates/", body | {"country": "QQ"}).status_code == 400
    assert api.write("POST", "tax-rates/", body | {"member": member.eic})["member"] == member.eic
    assert [row["rate"] for row in world.api().read("vat-rates/")["results"]] == ["0.1700"]


def test_an_operator_invoices_in_its_own_name_series_currency_and_vat(world):
    operator = world.member("Gas Grid", kind=Kind.SYSTEM_OPERATOR, country="IT")
    italian, foreign = world.bidder(country="IT"), world.bidder()
    rate(world, "levy", "0.02", name="The platform's levy")
    for actor in (italian, foreign):
        post(world, actor, "1200", "gas", operator=operator, currency="HUF")
        post(world, actor, "-200", "gas", operator=operator, currency="HUF")
    post(world, foreign, "500", "gas", operator=world.operator)
    first = world.api(world.admin).write("POST", "invoice-runs/", {"month": "2027-01", "early": 1})
    assert [draft["problem"] for draft in first["held_back"]] == [
        "The VAT rate of Italy is missing."
    ]
    assert [row["tax_treatment"] for row in first["invoices"]] == ["outside_eu", "reverse_charge"]
    rate(world, "vat", "0.22", country="IT")
    [invoice] = run(world)
    assert invoice.number == f"OP{operator.organisation_id}-INV-2027-000002"
    assert (invoice.seller["name"], invoice.total, invoice.currency) == ("Gas Grid", 1220, "HUF")
    assert credit(world, invoice, "100").creditor == operator.organisation
    assert open_on(invoice) == 1098
    assert [world.position(actor).limit for actor in (italian, foreign)] == [1_000_000] * 2
    seen = world.api(operator).read("invoices/")["results"]
    assert [row["open_amount"] for row in seen] == ["0.00", "1098.00", "1000.00"]
    assert len(world.api(operator).read(f"invoices/{invoice.number}/")["lines"]) == 2
    assert "Gas Grid" in world.browser(operator).get(invoice.get_absolute_url()).text
    assert world.api(world.operator).call("GET", f"invoices/{invoice.number}/").status_code == 404
    assert verification.differences() == []
