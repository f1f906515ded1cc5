from decimal import Decimal

import pytest

from auctions.bidding.files import FileBid, read_bids
from portal.errors import Invalid
from portal.periods import Slot
from tests.portal.spreadsheets.samples import DAY, LONG_DAY, ZONE, faults, ods, patched, xls, xlsx

CODE = "CH-IT-I-ID1--------261221-01"
BIDS = [(1, "12.50", "10"), (1, "0.00", "5"), (2, "1803.60", "7")]
HEADER = ["slot", "price", "quantity"]
CLEAN = "slot,price,quantity\n1,12.50,10\n1,0,5\n2,1803.6,7\n"
EUROPEAN = "Slot;Price (€/MWh);Quantity\r\n1;€ 12,50;10\r\n1;0,00\xa0€;5\r\n2;1.803,60;7\r\n"

FORMS = {
    "clean": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "semicolons": CLEAN.replace(",", ";"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "sep line": "sep=;\n" + EUROPEAN,
    "quoted decimal commas": 'slot,price,quantity\n1, "12,50" ,10\n1,0,5\n2,"1803,6",7',
    "title": f"Bids, desk 2, final\nAuction {CODE}\n\n" + EUROPEAN,
    "footnote": CLEAN + "\nChecked by the desk",
    "empty rows, columns": ",,,\n,slot,,price,quantity,\n\n,1,,12.5,10,\n,1,,0,5\n,,\n,2,,1803.6,7",
    "headings": CLEAN.replace("slot,price,quantity", " SLOT ,Price (EUR/MWh),quantity_mw"),
    "camel case": CLEAN.replace("slot,price,quantity", "slotNo,bidPriceEurPerMWh,quantityMW"),
    "row of units": CLEAN.replace("quantity\n", "quantity\n-,EUR/MWh,MW\n"),
    "any order": "note,qty,price,start\nx,10.0,12.5,00:00\n,5 MW,0,0:00\n,7,1803.6,00:15",
    "wide": "slot,price,quantity,price,quantity\n1,12.5,10,0,5\n2,,,1803.6,7\n3,,,,",
    "wide by number": "slot,price 1,price 2,MW 2,MW 1\n1,12.5,0,5,10\n2,1803.6,,,7",
    "wide in two rows": "Slot,Bid 1,,Bid 2\n,Qty,Price,Qty,Price\n1,10,12.5,5,0\n2,7,1803.6",
}


def read(content, slots=DAY):
    content = content.encode() if isinstance(content, str) else content
    bids = read_bids(content, code=CODE, slots=slots, zone=ZONE)
    return [(bid.slot, str(bid.price), str(bid.quantity)) for bid in bids]


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_bids(form):
    assert read(FORMS[form]) == BIDS


@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "cp1250", "cp1253"],
)
def test_every_encoding_gives_the_same_bids(encoding):
    assert read(EUROPEAN.encode(encoding)) == BIDS


def test_a_cyrillic_file_has_its_euro_sign_elsewhere():
    assert read(("Оферти за търга, вътрешен пазар\n" + EUROPEAN).encode("cp1251")) == BIDS


@pytest.mark.parametrize("save", [xlsx, xls, ods])
def test_every_workbook_gives_the_same_bids(save):
    assert read(save([HEADER, [1, "€ 12,50", 10.0], [1, 0, 5], [2, 1803.6, 7]])) == BIDS


def test_a_bid_knows_its_row():
    bids = read_bids(b"Bids\n\nslot,price,quantity\n\n3,1,2", code=CODE, slots=DAY, zone=ZONE)
    assert bids == [FileBid(3, Decimal(1), Decimal(2), 5)]


def calculated(cell):
    content = xlsx([HEADER, [1, 99, 1]])
    return patched(content, '<c r="B2" t="n"><v>99</v></c>', cell)


def test_a_formula_gives_its_saved_value_without_float_noise():
    content = calculated(f'<c r="B2"><f>0.1+0.2</f><v>{0.1 + 0.2!r}</v></c>')
    assert read(content) == [(1, "0.30", "1")]


def test_a_zero_saved_in_place_of_a_formulas_value_is_no_bid():
    content = calculated('<c r="B2"><f>A1*2</f><v>0</v></c>')
    assert faults(read, content) == [("formula_without_value", 2)]
    saved_by_excel = patched(content, ' fullCalcOnLoad="1"', "", "xl/workbook.xml")
    assert read(saved_by_excel) == [(1, "0.00", "1")]


def test_a_formula_that_gives_empty_text_is_a_blank():
    content = calculated('<c r="B2" t="str"><f>""</f><v></v></c>')
    assert faults(read, content) == [("required", 2)]


def test_what_breaks_a_market_rule_is_passed_on_exactly():
    expected = [(1, "-5.00", "0"), (1, "12.345", "2.5"), (1, "12.345", "-1")]
    assert read("slot,price,quantity\n1,-5,0\n1,12.345,2.5\n1,12.345,-1") == expected
    assert read(xlsx([HEADER, [1, -5, 0], [1, 12.345, 2.5], [1, 12.345, -1]])) == expected


def test_a_header_without_bids_is_an_empty_set():
    assert read("slot,price,quantity\n1,,\n") == []


def test_a_base_product_needs_no_slot():
    base = [Slot(1, DAY[0].start, DAY[-1].end, "Base")]
    assert read("price;quantity\n1,5;2\n3;4", base) == [(1, "1.50", "2"), (1, "3.00", "4")]
    assert read("start,end,price,quantity\n2026-12-21,2026-12-21,1,2", base) == [(1, "1.00", "2")]


def test_figures_in_a_further_column_of_every_row_are_ignored():
    assert read("slot,price,quantity,offered\n1,12,50,100") == read("slot,price,quantity\n1,12,50")


def test_a_step_back_in_time_settles_the_repeated_hour():
    starts = ["01:45", "02:15", "02:15", "02:45", "02:00", "02:15"]
    content = "start,price,quantity\n" + "".join(f"{start},1,1\n" for start in starts)
    assert [slot for slot, _, _ in read(content, LONG_DAY)] == [8, 10, 10, 12, 13, 14]


def test_two_bids_at_a_repeated_time_may_be_for_one_slot_or_two():
    content = "start,price,quantity\n02:15,1,1\n02:15,2,1"
    assert faults(read, content, LONG_DAY) == [("ambiguous_time", 2), ("ambiguous_time", 3)]


@pytest.mark.parametrize(
    ("content", "fault"),
    [
        ('slot,price,quantity\n1,"1,250",1', ("ambiguous_number", 2)),
        ("slot;price;quantity\n1;1,250;1\n2;1,5;1", ("ambiguous_number", 2)),
        ("slot;price;quantity\n1;1.250;1", ("ambiguous_number", 2)),
        ('slot,price,quantity\n1,1.250,1\n2,"1,5",1', ("ambiguous_number", 2)),
        ("slot,price,quantity\n1,5,1.000", ("ambiguous_number", 2)),
        ("slot,price,quantity\n1,12,50,10", ("stray_value", 2)),
        ("slot,price,quantity,note\n1,12,50,10,", ("stray_value", 2)),
        ("slot,price,quantity,note\n1,12,50,10", ("stray_value", 2)),
        ("slot,price,quantity,desk\n1,12,50,10\n2,12,10", ("stray_value", 2)),
        ("slot,price,quantity\n1,5,", ("required", 2)),
        ("slot,price,quantity\n1,CHF 5,1", ("not_a_number", 2)),
        ("slot,price (CHF/MWh),quantity\n1,5,1", ("wrong_unit", 1)),
        ("slot,price (kEUR/MWh),quantity\n1,5,1", ("wrong_unit", 1)),
        ("slot,price,quantity (MWh)\n1,5,1", ("wrong_unit", 1)),
        ("slot,price,quantity,price\n1,5,1,6", ("unpaired_columns", 1)),
        ("slot,price,price,quantity,quantity\n1,5,6,1,2", ("unpaired_columns", 1)),
        ("slot,price,quantity,price B,quantity B\n1,5,1,6,1", ("unpaired_columns", 1)),
        ("slot,price,quantity,price,quantity\n1,5,1\n1,6,1", ("duplicate_slot", 3)),
        ("IT-CH-I-ID1--------261221-01\n" + CLEAN, ("wrong_auction", 1)),
        (f"auction,slot,price,quantity\n{CODE},1,1,1\nOTHER,1,2,1", ("wrong_auction", 3)),
    ],
)
def test_what_is_ambiguous_is_refused_with_its_row(content, fault):
    assert faults(read, content) == [fault]


def test_all_faults_come_at_once_with_their_places():
    with pytest.raises(Invalid) as refusal:
        read("slot;price;quantity\n4;1,250;x\n99;1;1")
    assert [fault.where for fault in refusal.value.faults] == [
        {"row": 2, "slot": 4, "column": "B"},
        {"row": 2, "slot": 4, "column": "C"},
        {"row": 3, "column": "A"},
    ]
    assert refusal.value.faults[0].message == (
        "Row 2, column B (price): “1,250” is ambiguous. Write 1250, or 1,25."
    )
