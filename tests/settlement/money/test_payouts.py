from decimal import Decimal

import pytest
from lxml import etree

from participants.organisations.models import Organisation
from participants.standing.operations import suspend
from portal import verification
from settlement.banking.models import Payout
from settlement.invoicing.operations import issue_credit_note
from tests.settlement.money.support import bank, bill, left, pay, payer, transfer


@pytest.fixture
def notes(world):
    """The platform owes two members 250.00 and 0.07."""
    issued = bill(world, (payer(world, "Ενέργεια & Σία"), 1000), (payer(world, "Győri Áram"), 100))
    for invoice in issued:
        pay(world, invoice)
    return [
        issue_credit_note(actor=world.admin, invoice=invoice, net=Decimal(net), reason="Wrong")
        for invoice, net in zip(issued, ("250", "0.07"), strict=True)
    ]


def prepare(world, notes, **options):
    body = {"invoices": [note.number for note in notes], **options}
    return world.api(world.admin).call("POST", "payout-orders/", body)


def approve(world, order):
    second = world.api(world.colleague(world.admin, "platform_admin"))
    return second.call("POST", f"payout-orders/{order['id']}/approve/")


@pytest.mark.parametrize("version", ["pain.001.001.03", "pain.001.001.09"])
def test_the_order_passes_its_xsd(world, notes, reference, version):
    order = approve(world, prepare(world, notes, version=version).json()).json()
    file = world.api(world.admin).call("GET", f"payout-orders/{order['id']}/file/").content
    schema = etree.XMLSchema(file=str(reference / f"formats/iso20022/xsd/{version}.xsd"))
    root = etree.fromstring(file)
    schema.assertValid(root)
    assert not schema.validate(etree.fromstring(file.replace(b"PmtMtd>TRF", b"PmtMtd>XXX")))
    assert [each.text for each in root.iterfind(".//{*}InstdAmt")] == ["250.00", "0.07"]
    assert root.findtext(".//{*}GrpHdr/{*}CtrlSum") == order["total"] == "250.07"
    assert root.findtext(".//{*}CdtrAcct//{*}IBAN") == notes[0].organisation.iban
    assert root.findtext(".//{*}MsgId") == order["number"]
    assert file.isascii()


def test_a_payout_needs_a_second_admin_and_is_ordered_once(world, notes):
    order, api = prepare(world, notes).json(), world.api(world.admin)
    route = f"payout-orders/{order['id']}/"
    assert api.call("POST", f"{route}approve/").json()["code"] == "second_person"
    assert api.call("GET", f"{route}file/").json()["code"] == "not_approved"
    assert prepare(world, notes).json()["errors"][0]["code"] == "not_payable"
    api.write("POST", f"{route}cancel/", {"reason": "Too early"})
    assert approve(world, order).status_code == 409
    assert approve(world, prepare(world, notes).json()).status_code == 200


def test_a_changed_account_or_a_sanction_stops_an_order(world, notes):
    order = prepare(world, notes[:1]).json()
    Organisation.objects.filter(pk=notes[0].organisation_id).update(iban="CH9300762011623852957")
    assert approve(world, order).json()["code"] == "changed"
    suspend(
        actor=world.admin, organisation=notes[1].organisation, ground="sanctions", reason="Listed"
    )
    assert prepare(world, notes[1:]).json()["code"] == "sanctioned"


@pytest.mark.parametrize("as_one_sum", [False, True])
def test_the_statement_settles_payouts_and_a_return_opens_one_again(world, notes, as_one_sum):
    order = approve(world, prepare(world, notes).json()).json()
    assert [left(note) for note in notes] == [-250, Decimal("-0.07")]
    debits = [transfer(f"-{p['amount']}", end_to_end=p["end_to_end"]) for p in order["payouts"]]
    bank(world, *([transfer("-250.07", order["number"])] if as_one_sum else debits))
    assert [left(note) for note in notes] == [0, 0]
    bank(world, transfer("250", "Account closed", end_to_end=order["payouts"][0]["end_to_end"]))
    assert [left(note) for note in notes] == [-250, 0]
    assert [payout.status for payout in Payout.objects.order_by("pk")] == ["returned", "paid"]
    assert prepare(world, notes[:1]).status_code == 201
    assert verification.differences() == []


def test_a_payout_is_withheld_while_it_secures_what_the_member_has_bought(world):
    trader = payer(world, collateral="1000")
    [invoice] = bill(world, (trader, 1000))
    pay(world, invoice)
    first, second = (
        issue_credit_note(actor=world.admin, invoice=invoice, net=Decimal(300), reason="Wrong")
        for _each in range(2)
    )
    world.sale(trader, price="40.00")  # 1,000.00, less the 600.00 that it is owed
    waiting = prepare(world, [second]).json()
    auction = world.auction([100])
    world.bid(trader, auction, (1, "12.00", 100))  # holds 300.00 of the 600.00 that are left
    assert approve(world, prepare(world, [first]).json()).status_code == 200
    refusal = approve(world, waiting).json()
    assert refusal["code"] == "unsecured"
    assert not any(character.isdigit() for character in refusal["detail"])
    world.api(world.admin).write("POST", f"payout-orders/{waiting['id']}/cancel/", {"reason": "No"})
    world.deposit(trader, "299.99")
    assert prepare(world, [second]).json()["code"] == "unsecured"
    world.deposit(trader, "0.01")
    assert approve(world, prepare(world, [second]).json()).status_code == 200
