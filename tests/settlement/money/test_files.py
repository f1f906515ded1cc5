from datetime import date
from decimal import Decimal

import pytest

from portal.errors import Invalid
from settlement.banking.files.reading import read_statements
from tests.settlement.money.support import camt, mt940, transfer

DAY = date(2027, 1, 20)
OWN, PAYER = "LU280019400644750000", "CH9300762011623852957"
PAID = transfer("1234.50", "INV-2027-000001", name="Zürcher Énergie", iban=PAYER, reference="B1")
CAMT, MT940 = camt(OWN, DAY, PAID), mt940(OWN, DAY, PAID)


def only(content):
    [statement] = read_statements(content)
    return [each for movement in statement.movements for each in movement.transfers]


@pytest.mark.parametrize(
    ("name", "opening", "closing", "payer"),
    [
        ("v2.minimal", "18.15", "-27.00", "NAME NAME"),
        ("v2.five.decimals", "18.15", "27.05", ""),
        ("v2.all-balance-types", "1.01", "4.04", ""),
        ("v8", "18.15", "-27.00", "NAME NAME"),
    ],
)
def test_published_camt_samples_are_read_with_their_amounts(
    reference, name, opening, closing, payer
):
    content = (reference / f"formats/iso20022/samples/genkgo/camt053.{name}.xml").read_bytes()
    [statement] = read_statements(content)
    [movement] = statement.movements
    assert (str(statement.opening.amount), str(statement.closing.amount)) == (opening, closing)
    assert (str(movement.amount), movement.currency) == ("8.85", "EUR")
    assert (movement.value_date, movement.transfers[0].name) == (date(2015, 1, 2), payer)


def test_the_published_mt940_sample_is_read_with_its_amounts(reference):
    statements = read_statements((reference / "formats/mt940/generic.sta").read_bytes())
    assert [
        (each.opening.amount, [move.amount for move in each.movements], each.closing.amount)
        for each in statements
    ] == [(100, [-10], 90), (90, [-10], 80)]


@pytest.mark.parametrize("clean", [CAMT, MT940], ids=["camt", "mt940"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_statement_reads_the_same_however_it_was_saved(clean, encoding):
    [paid] = only(f"\r\n{clean.decode()}\r\n\r\n".encode(encoding))
    assert [paid] == only(clean)
    assert (paid.amount, paid.name, paid.iban) == (Decimal("1234.50"), "Zürcher Énergie", PAYER)


def test_mt940_is_read_inside_its_swift_envelope_and_with_german_subfields():
    content = (
        "{1:F01BANKLULLAXXX0000000000}{2:I940BANKLULLXXXXN}{4::20:X\n"
        f":25:{OWN}\n:28C:1\n:60F:C270120EUR0,\n:61:2701200120CR5,NTRFNONREF\n"
        f":86:166?00GUTSCHRIFT?20EREF+E1?21SVWZ+INV-2027-?22000001?31{PAYER}?32Trader\n"
        ":62F:C270120EUR5,\n:86:About the statement\n-}"
    )
    [paid] = only(content.encode())
    assert (paid.amount, paid.text, paid.iban) == (5, "INV-2027-000001", PAYER)
    assert (paid.name, paid.end_to_end) == ("Trader", "E1")


@pytest.mark.parametrize("write", [camt, mt940])
def test_a_reversed_credit_is_money_going_out(write):
    [taken] = only(write(OWN, DAY, transfer("-5", iban=PAYER, reversal=True)))
    assert (taken.amount, taken.is_reversal, taken.iban) == (-5, True, PAYER)


def test_a_batch_is_split_only_if_its_parts_add_up():
    content = camt(OWN, DAY, [transfer("1", "First"), transfer("2", "Second")])
    assert [each.amount for each in only(content)] == [1, 2]
    [whole] = only(content.replace(b">2.00<", b">2.50<"))
    assert (whole.amount, whole.text) == (3, "First Second")


def test_a_pending_entry_is_left_out():
    assert only(CAMT.replace(b"BOOK", b"PDNG")) == []


BROKEN = [
    (b"", "empty"),
    (b"date;amount\n", "neither"),
    (b"PK\x03\x04", "archive"),
    (b"x" * 5_300_000, "at most 5 MB"),
    (CAMT[:-40], "cut short"),
    (CAMT.replace(b"camt.053", b"camt.052"), "no camt.053"),
    (CAMT.replace(b"<Document", b'<!DOCTYPE d [<!ENTITY e "1">]><Document'), "DOCTYPE"),
    (CAMT.replace(b"1234.50", b"1234,50"), "is no amount"),
    (CAMT.replace(b"1234.50", b"1234.505"), "whole cents"),
    (CAMT.replace(b"2027-01-20<", b"20.01.2027<"), "is no date"),
    (CAMT.replace(b"CLBD", b"CLAV"), "lacks its balance CLBD"),
    (MT940[: MT940.index(b":62F:")], "cut short"),
    (MT940.replace(b"C1234,50", b"C1234.50"), "Line 5"),
    (MT940.replace(b"EUR1234,50", b"EUR1.234,50"), "damaged"),
    (MT940.replace(b":61:270120", b":61:271320"), "damaged field"),
    (MT940.replace(b":20:TEST", b""), "outside any statement"),
    (mt940(OWN, DAY, *[transfer("1")] * 5001), "5000 transfers"),
]


@pytest.mark.parametrize(("content", "cause"), BROKEN, ids=range(len(BROKEN)))
def test_a_broken_file_is_refused_with_its_cause(content, cause):
    with pytest.raises(Invalid, match=cause):
        read_statements(content)
