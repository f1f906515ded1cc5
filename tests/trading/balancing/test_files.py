from datetime import UTC, date, datetime

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from portal.errors import Invalid
from tests.trading.balancing import support
from tests.trading.balancing.support import gate, offer, path, sheet, standing
from trading.balancing.offers import files
from trading.balancing.offers.queries import entries_of

WIDE = "Period,Quantity 1,Price 1,Quantity 2,Price 2\n"


def test_a_template_reads_back_as_it_stands_on_the_longest_day(world, area, provider):
    world.clock.set(datetime(2027, 10, 25, tzinfo=UTC))
    where = sheet(support.indivisible_load(world, provider, area), date(2027, 10, 31))
    current = offer(
        provider, where, {5: [("1.5", "-1.25", True), (60, 7)], 7: [(9, 3)], 50: [(1, 0)]}
    )
    for kind in ("xlsx", "csv"):
        entries = files.read(files.template(where, kind).content, where).entries
        assert entries == {n: [] for n in range(1, 51)} | entries_of(current)


def test_long_wide_and_european_files_give_the_same_offers(up):
    forms = [
        WIDE + "1,20.5,10.25,80,30\n2,50,-1,,\n",
        "Dispatch period,Step,Level (MW),Price\n1,2,80,30\n2,1,50,-1\n1,1,20.5,10.25\n",
        "My offers\n\nStart;Price;MW\n00:00;10,25;20,5\n00:00;30;80\n00:30;-1;50\nSee note\n",
    ]
    first, *others = (files.read(text.encode("utf-16"), up).entries for text in forms)
    assert [[str(step.quantity) for step in steps] for steps in first.values()] == [
        ["20.5", "80"],
        ["50"],
    ]
    assert others == [first, first]


def test_what_is_unclear_or_meant_for_other_offers_is_refused(up):
    cases = {
        WIDE + "1,,,80,30\n": "missing_step",
        WIDE + "1,20,,,\n": "required",
        WIDE + "1,20,1,,\n1,30,1,,\n": "duplicate_slot",
        WIDE + "49,20,1,,\n": "unknown_slot",
        WIDE + "1,,,,\n": "empty",
        "Period,Step,Quantity,Price\n1,1,20,1\n1,1,30,1\n": "duplicate_step",
        "Period,Quantity 1,Price 1,Price 2\n1,20,1,2\n": "unpaired_columns",
        "Period,Quantity,Price,Quantity B,Price B\n1,20,1,30,2\n": "unpaired_columns",
        "Period,Quantity,Price,Indivisible\n1,20,1,maybe\n": "not_a_flag",
        "Direction,Period,Quantity,Price\ndown,1,20,1\n": "other_direction",
        "Entity,Period,Quantity,Price\nG2,1,20,1\n": "other_entity",
        "Start,Quantity,Price\n2027-01-13 00:00,20,1\n": "unknown_slot",
    }
    for text, code in cases.items():
        with pytest.raises(Invalid) as refusal:
            files.read(text.encode(), up)
        assert refusal.value.faults[0].code == code, text


def test_an_upload_names_the_row_of_a_broken_rule_and_withdraws_empty_rows(world, provider, up):
    offer(provider, up, {2: [(50, 10)], 3: [(50, 10)]})
    api = world.api(provider)
    refusal = api.upload(path(up), "PATCH", file=(WIDE + "2,,,,\n1,20,1,101,2\n").encode()).json()
    assert [(e["row"], e["step"], e["code"]) for e in refusal["errors"]] == [
        (3, 2, "over_capacity")
    ]
    answer = api.upload(path(up), "PATCH", file=(WIDE + "2,,,,\n1,20,1,,\n").encode()).json()
    assert answer["channel"] == "file"
    assert standing(up) == {1: [(200, 100)], 3: [(500, 1000)]}


def test_a_preview_leaves_closed_periods_out_and_registers_nothing(world, provider, up):
    world.clock.set(gate(up, 1))
    upload = SimpleUploadedFile("offers.csv", (WIDE + "1,20,1,,\n2,30,1,,\n").encode())
    page = world.browser(provider).post(up.get_absolute_url(), {"upload": "", "file": upload})
    assert "1 period differs" in page.text and "These are left out: 1." in page.text
    assert standing(up) == {}
