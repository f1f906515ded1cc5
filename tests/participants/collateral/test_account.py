from datetime import date
from decimal import Decimal

from participants.collateral import modifications
from tests.participants.guarantees.support import accepted, guaranteed, invoiced, local

TRANSFER = {"amount": "100.00", "value_date": "2027-01-11", "reference": "Line 1"}


def test_interest_accrues_to_the_member_less_tax_and_charges(world):
    trader, admin = world.bidder(collateral="1000"), world.api(world.admin)
    path = f"members/{trader.organisation.eic}/deposit-interest/"
    for fault in ({"tax": "100.00"}, {"charges": "-1"}):
        assert admin.call("POST", path, {**TRANSFER, **fault}).status_code == 400
    admin.write("POST", path, {**TRANSFER, "tax": "20.00", "charges": "2.50"})
    assert admin.call("POST", path, TRANSFER).json()["errors"][0]["code"] == "duplicate"
    assert world.position(trader).deposit == Decimal("1077.50")


def test_cash_comes_only_from_a_bank_in_an_eligible_country(world):
    trader, admin = world.bidder(collateral="0"), world.api(world.admin)
    path = f"members/{trader.organisation.eic}/deposits/"
    refused = admin.call("POST", path, {**TRANSFER, "payer_iban": "TR330006100519786457841326"})
    assert refused.json()["errors"][0]["code"] == "country"
    admin.write("POST", path, {**TRANSFER, "payer_iban": trader.organisation.iban.lower()})


def test_the_breakdown_accounts_for_every_euro(world):
    trader = world.bidder(collateral="5000")
    accepted(world, trader)
    world.clock.set(local("2027-01-18 10:00"))
    invoice = invoiced(world, trader)
    sold = world.sale(trader, price="4.00", start=local("2027-01-20 00:00"))
    world.bid(trader, auction := world.auction(start=local("2027-01-21 00:00")), (1, "8.00", 50))
    api = world.api(trader)
    lines = [(x["kind"], x["reference"], x["amount"]) for x in api.read("credit/details/")["lines"]]
    assert lines == [
        ("deposit", "", "5000.00"),
        ("guarantee", "BG-1", "1000.00"),
        ("invoiced", invoice.number, "-292.50"),
        ("unbilled", sold.code, "-100.00"),
        ("tax", "", "-17.00"),
        ("held", auction.code, "-117.00"),
    ]
    assert api.read("credit/")["limit"] == "5473.50"


def test_the_limit_by_day_shows_the_past_and_a_guarantee_running_out(world):
    trader, guarantee = guaranteed(world, cash="500", valid_until=date(2027, 3, 30))
    world.clock.set(local("2027-01-13 10:00"))
    world.sale(trader)
    world.clock.set(local("2027-01-15 10:00"))
    request = modifications.request(
        actor=trader, kind="release", amount=Decimal(400), guarantee=guarantee
    )
    modifications.accept(actor=world.admin, modification=request)
    limits = {d["date"][5:]: d["limit"] for d in world.api(trader).read("credit/details/")["days"]}
    days = ("01-07", "01-08", "01-12", "01-13", "01-15", "02-28", "03-01")
    assert [int(Decimal(limits[day])) for day in days] == [0, 1000, 1500, 1250, 850, 850, 250]
