import io
import os
from datetime import date
from decimal import Decimal
from importlib.resources import files
from pathlib import Path

import pytest
from facturx import xml_check_xsd
from lxml import etree
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.validation import validate_pdf_signature
from pyhanko_certvalidator import ValidationContext
from pypdf import PdfReader
from saxonche import PySaxonProcessor

from participants.organisations.models import Organisation
from participants.organisations.roles import Kind
from portal.jobs import queue
from settlement.invoicing.document import annex, cii, content
from settlement.invoicing.document.content import Content
from tests.auctions.rights.support import cut_to, sell
from tests.settlement.invoicing.support import (
    attached,
    credit,
    pay,
    pdf_of,
    post,
    rate,
    run,
    sheet_rows,
)
from tests.world import SCAN, pdf_text

RULES = files("facturx") / "xsd_and_schematron/facturx-en16931/FACTUR-X_EN16931.xslt"
NAME = "Ενέργεια Енергия Tőzsde Kft."


@pytest.fixture(scope="module")
def broken_rules():
    """Runs the schematron here: factur-x's own check calls a server, and passes without one."""
    processor = PySaxonProcessor(license=False)
    rules = processor.new_xslt30_processor().compile_stylesheet(stylesheet_file=str(RULES))

    def check(xml):
        assert xml_check_xsd(xml, flavor="factur-x", level="en16931")
        node = processor.parse_xml(xml_text=xml.decode(), encoding="UTF-8")
        report = etree.fromstring(rules.transform_to_string(xdm_node=node).encode())
        assert report.findall("{*}fired-rule")
        found = report.iter("{*}failed-assert", "{*}successful-report")
        return [" ".join("".join(each.itertext()).split()) for each in found]

    return check


def keep(name, pdf):
    if folder := os.environ.get("TIELINE_SCREENSHOTS"):
        (Path(folder) / f"{name}.pdf").write_bytes(pdf)
    return pdf


def test_invoices_and_credit_notes_of_every_kind_pass_en_16931(world, broken_rules):
    operator = world.member("Gas Grid", kind=Kind.SYSTEM_OPERATOR, country="IT")
    rate(world, "vat", "0.22", country="IT")
    rate(world, "levy", "0.0133", name="Regulator's fee")
    rate(world, "withholding", "0.10", country="CH")
    for country in ("LU", "IT", "CH"):
        netted, owed = world.bidder(country=country), world.bidder(country=country)
        for amount, kind in (("1000.01", "trade"), ("-33.33", "trade"), ("100", "interest")):
            post(world, netted, amount, kind)
        post(world, netted, "5000", "gas", operator=operator, currency="HUF", details={})
        post(world, owed, "-70.07")
    post(world, world.bidder(), "100", "interest")
    invoices = run(world)
    notes = [credit(world, each, each.net - 1) for each in invoices if each.net > 0]
    assert (len(invoices), len(notes)) == (10, 7)
    found = {each.number: broken_rules(cii.write(Content(each))) for each in invoices + notes}
    assert {number: faults for number, faults in found.items() if faults} == {}


def test_a_wrong_total_fails_the_schematron(world, broken_rules):
    post(world, world.bidder(), "100")
    xml = cii.write(Content(run(world)[0]))
    wrong = xml.replace(b"GrandTotalAmount>117.00", b"GrandTotalAmount>118.00")
    assert broken_rules(xml) == []
    assert any("BR-CO-15" in fault for fault in broken_rules(wrong))


def test_a_netted_invoice_is_a_signed_pdf_a_3_with_its_xml_and_annex(
    world, broken_rules, mailoutbox
):
    trader = world.bidder(NAME)
    Organisation.objects.filter(pk=trader.organisation_id).update(financial_email="pay@x.example")
    rate(world, "levy", "0.005", name="Regulator's fee")
    sell(world, "10.01", {trader: 41})
    cut_to(world, 10)
    post(world, trader, "100", "interest", description="Interest on INV-2026-000412, 12 days")
    [invoice] = run(world)
    queue.drain()
    [mail] = [each for each in mailoutbox if invoice.number in each.subject]
    pdf = keep("netted", mail.attachments[0][1])
    assert mail.to == ["pay@x.example"]
    text = pdf_text(pdf)
    for expected in (NAME, "Self-billing", invoice.payment_reference, invoice.seller["vat_number"]):
        assert expected in text

    root = PdfReader(io.BytesIO(pdf)).root_object
    metadata = etree.fromstring(root["/Metadata"].get_data())
    assert metadata.xpath("string(//*[local-name()='part'] | //@*[local-name()='part'])") == "3"
    assert b"EN 16931" in root["/Metadata"].get_data()
    assert (root["/OutputIntents"][0]["/S"], len(root["/AF"])) == ("/GTS_PDFA1", 2)
    [seal] = PdfFileReader(io.BytesIO(pdf)).embedded_signatures
    status = validate_pdf_signature(seal, ValidationContext(trust_roots=[seal.signer_cert]))
    assert (status.intact, status.valid, status.coverage.name) == (True, True, "ENTIRE_FILE")

    inside = attached(pdf)
    assert broken_rules(inside["factur-x.xml"]) == []
    sheet = world.api(trader).call("GET", f"invoices/{invoice.number}/annex/").content
    assert inside[f"{invoice.number}-annex.xlsx"] == sheet
    assert sum(Decimal(str(row[-1])) for row in sheet_rows(sheet)) == invoice.net
    assert [row[5] for row in sheet_rows(sheet) if row[5]] == [41, 31]


def test_the_annex_has_a_row_for_each_slot_and_shows_the_rounding(world):
    trader, auction = world.bidder(), world.auction([1, 1, 1])
    world.bid(trader, auction, (1, "0.10", 1), (3, "0.01", 1))
    world.bid(world.bidder(), auction, (1, "0.00", 1), (3, "0.00", 1))
    world.close(auction)
    rows = sheet_rows(annex.write(run(world)[0]))
    assert [(row[3], row[-1]) for row in rows] == [
        ("2027-01-12T00:00:00+01:00", 0.025),
        ("2027-01-12T00:30:00+01:00", 0.0025),
        (None, 0.0025),
    ]


def test_a_long_invoice_lists_each_line_and_a_very_long_one_sums_up_days(world, monkeypatch):
    trader = world.bidder("Long Haul Trading", country="IT")
    for number in range(93):
        day = date(2027, 1, number // 3 + 1)
        text = f"Purchase of baseload, {day.day} Jan 2027"
        post(world, trader, 1837 + number * Decimal("41.07"), day=day, description=text)
    [invoice] = run(world)
    assert pdf_text(keep("long", pdf_of(invoice))).count("Purchase of baseload") == 93
    monkeypatch.setattr(content, "MAX_LINES", 50)
    lines = Content(invoice).lines
    assert (len(lines), sum(line.amount for line in lines)) == (31, invoice.net)
    assert len(list(annex.rows(invoice))) == 93


def test_anybody_can_check_a_credit_note_against_the_archive(world):
    trader = world.bidder()
    post(world, trader, "1000", "gas", operator=world.operator)
    [invoice] = run(world)
    pay(invoice, "900")
    note = credit(world, invoice, "250")
    pdf = keep("credit-note", pdf_of(note))
    assert f"Invoice {invoice.number} of" in pdf_text(pdf)
    assert b"<ram:TypeCode>381<" in attached(pdf)["factur-x.xml"]
    assert world.api(world.operator).call("GET", f"invoices/{note.number}/pdf/").content == pdf

    def check(file):
        return world.api().upload("document-checks/", file=file).json()

    assert (check(pdf)["verdict"], check(pdf)["title"]) == ("genuine", note.title)
    assert check(pdf + b"\n1 0 obj\n%%EOF\n")["verdict"] == "extended"
    assert check(pdf.replace(b"/Type", b"/type", 1))["title"] is None
    world.draft()  # uploads the scan to the archive
    assert check(SCAN.content)["verdict"] == "unknown"
    assert check(b"Dear member")["errors"][0]["code"] == "wrong_type"
    assert check(pdf[:2000])["errors"][0]["code"] == "truncated"
