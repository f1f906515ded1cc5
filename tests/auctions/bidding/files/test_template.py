import csv
import io
from datetime import timedelta
from zoneinfo import ZoneInfo

import openpyxl
import pytest

from auctions.bidding.files import read_bids, write_template
from portal import periods
from tests.portal.spreadsheets.samples import DAY, LONG_DAY, SHORT_DAY, ZONE, faults

CODE = "CH-IT-I-ID1--------261221-01"
START = DAY[0].start
PERIODS = {
    "day": DAY,
    "long day": LONG_DAY,
    "short day": SHORT_DAY,
    "base": [periods.Slot(1, START, START + timedelta(days=31), "Base")],
    "days": periods.slots(START, START + timedelta(hours=60), minutes=60, zone=ZONE),
}


def template(slots=DAY, bids=(), zone=ZONE, code=CODE):
    return write_template(code=code, slots=slots, zone=zone, offered=[500] * len(slots), bids=bids)


def read(content, slots=DAY, zone=ZONE, code=CODE):
    bids = read_bids(content, code=code, slots=slots, zone=zone)
    return [(bid.slot, bid.price * 100, bid.quantity) for bid in bids]


def as_csv(content, separator=";", point=",", encoding="cp1252"):
    """As Excel saves it: prices with two decimals, and every row padded to the full width."""
    output = io.StringIO()
    for row in openpyxl.load_workbook(io.BytesIO(content)).active.iter_rows():
        csv.writer(output, delimiter=separator).writerow(
            f"{cell.value:.2f}".replace(".", point)
            if cell.value is not None and cell.number_format.startswith("0.00")
            else cell.value
            for cell in row
        )
    return output.getvalue().encode(encoding)


@pytest.mark.parametrize("period", PERIODS)
def test_a_filled_template_reads_back_also_as_csv(period):
    slots = PERIODS[period]
    bids = [(1, cents, 1250) for cents in (180360, 125000, 1250, 30, 7, 1, 0)]
    bids += [(slot.number, slot.number, 1) for slot in slots[1:]]
    content = template(slots, bids)
    for saved in (content, as_csv(content), as_csv(content, ",", ".", "utf-8-sig")):
        assert read(saved, slots) == bids


@pytest.mark.parametrize("name", ["Europe/Istanbul", "Europe/Dublin", "America/New_York", "UTC"])
def test_a_template_reads_back_in_any_zone(name):
    zone = ZoneInfo(name)
    assert read(template(bids=[(3, 100, 1)], zone=zone), zone=zone) == [(3, 100, 1)]


def test_an_empty_template_has_no_bids_even_before_the_offer_is_known():
    assert read(write_template(code=CODE, slots=DAY, zone=ZONE, offered=[])) == []


def test_a_template_shows_each_slot_with_its_zone_and_offer():
    sheet = openpyxl.load_workbook(io.BytesIO(template(LONG_DAY))).active
    assert [cell.value for cell in sheet[17][:4]] == [
        12, "2026-10-25 02:45 CEST", "2026-10-25 02:00 CET", 500,
    ]  # fmt: skip
    assert sheet.freeze_panes == "E6"


@pytest.mark.parametrize("code", ["IT-CH-I-ID1--------261221-01", CODE[:-1] + "2", "=other"])
def test_another_auctions_template_is_refused(code):
    content = template(bids=[(1, 100, 1)], code=code)
    assert faults(read, content) == faults(read, as_csv(content)) == [("wrong_auction", 2)]
