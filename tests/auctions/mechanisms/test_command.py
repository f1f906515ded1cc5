import json
import os
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import pytest

from auctions.mechanisms import command
from auctions.mechanisms.cases import MECHANISMS

TESTS = Path(__file__).parents[2]
WORKED = [
    entry
    for mechanism in MECHANISMS
    for entry in json.loads((TESTS / "cases" / f"{mechanism}.json").read_bytes())
]
CASE = """{"mechanism": "explicit", "slot_hours": "1", "offered": [10],
"credit": {"Zürich": {"limit": "500", "tax_rate": "0.17"}},
"bids": [{"participant": "Zürich", "slot": 1, "price": "4.10", "quantity": 8},
{"participant": "B", "slot": 1, "price": "9.00", "quantity": 6}]}"""
RESULT = {
    "slots": [{"requested": 14, "allocated": 10, "price": "4.10"}],
    "bids": [{"allocated": 4}, {"allocated": 6}],
    "due": {"Zürich": "16.40", "B": "24.60"},
}


@pytest.mark.parametrize("entry", WORKED, ids=lambda entry: entry["name"])
def test_a_worked_case_gives_its_figures(cleared, entry):
    result = cleared(json.dumps(entry["case"]))
    for key, expected in entry["expect"].items():
        found = {name: result[key][name] for name in expected} if key == "due" else result[key]
        if key == "trades":
            found, expected = (
                [{**t, "price": Decimal(t["price"])} for t in trades]
                for trades in (found, expected)
            )
        assert found == expected


def test_the_real_see_cao_auction_gives_its_published_results(cleared):
    folder = os.environ.get("TIELINE_REFERENCE_DIR")
    if not folder:
        pytest.skip("TIELINE_REFERENCE_DIR is unset, and the published auction is not ours to ship")
    content = (Path(folder) / "real" / "seecao-mk-xk-2026-09-01-hours-1-12.json").read_bytes()
    [entry], [result] = json.loads(content), cleared(content)
    assert len(result["slots"]) == 12
    assert {key: result[key] for key in entry["expect"]} == entry["expect"]


def test_a_list_of_bare_and_wrapped_cases_gives_a_list(cleared):
    assert cleared(f'[{CASE}, {{"name": "x", "case": {CASE}, "expect": {{}}}}]') == [RESULT] * 2


def test_results_keep_the_order_of_interleaved_bids(cleared):
    case = json.loads(CASE)
    case["bids"].append({"participant": "Zürich", "slot": 1, "price": "20", "quantity": 1})
    assert [bid["allocated"] for bid in cleared(json.dumps(case))["bids"]] == [3, 6, 1]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_any_unicode_encoding_gives_the_same_result(cleared, encoding):
    assert cleared(CASE.replace("\n", "\r\n").encode(encoding)) == RESULT


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"4.10"', "4.1"),
        (': "Zürich"', ': "Zu\\u0308rich"'),
        ('"4.10"', '"4.1000"'),
        (": 8", ": 8.0"),
        (": 8", ': "8"'),
        ('"500"', '"5E+2"'),
        ('"offered"', '"name": "x", "auction": "CH-IT-1", "obligation_order": null, "offered"'),
    ],
)
def test_another_spelling_gives_the_same_result(cleared, old, new):
    assert old in CASE
    assert cleared(CASE.replace(old, new)) == RESULT


BAD_PRICES = ['"4.101"', '"-1"', '"4,10"', "NaN", '"NaN"', "-Infinity", "1e999", "1e-999", "null"]
BAD_PRICES += ["1e" + "9" * 30, '"1_0"', '"4.1' + "0" * 30 + '1"', "true", "[]", '"1", "price": 2']
BAD_QUANTITIES = ["0", "-1", "1.5", "true", '"1.000"', "9" * 5000, "{}"]


@pytest.mark.parametrize(
    ("old", "new", "field"),
    [
        *(('"4.10"', price, "bids[0].price") for price in BAD_PRICES),
        *((": 8", f": {quantity}", "bids[0].quantity") for quantity in BAD_QUANTITIES),
        ('"slot": 1', '"slot": 2', "bids[0].slot"),
        ('"slot": 1', '"slot": 0', "bids[0].slot"),
        ('"slot": 1,', "", "bids[0].slot"),
        ('"B"', '""', "bids[1].participant"),
        ('"B"', '"B "', "bids[1].participant"),
        ('"B"', "7", "bids[1].participant"),
        ('"explicit"', '"dutch"', "mechanism"),
        ('"explicit"', "[]", "mechanism"),
        ('"mechanism": "explicit",', "", "mechanism"),
        ('"credit"', '"credits"', "credits"),
        ("[10]", "[]", "offered"),
        ("[10]", "10", "offered"),
        ("[10]", "[-1]", "offered[0]"),
        ("[10]", '[10], "obligation_order": "size"', "obligation_order"),
        ("[10]", '[10], "name": 5', "name"),
        ('"slot_hours": "1"', '"slot_hours": "0"', "slot_hours"),
        ('"0.17"', '"17"', "credit.Zürich.tax_rate"),
        ('"0.17"}', '"0.17"}, "Zürich": {"limit": "1"}', "credit.Zürich"),
        ('"500"', "null", "credit.Zürich.limit"),
    ],
    ids=lambda text: text[:24],
)
def test_a_malformed_case_is_refused_at_its_field(refused, old, new, field):
    assert refused(CASE.replace(old, new)).startswith(f"tieline clear: {field}: ")


def test_a_fault_in_a_list_names_its_case_and_no_result_is_printed(refused):
    faulty = CASE.replace('"quantity": 6', '"quantiy": 6')
    message = refused(f'[{CASE}, {{"case": {faulty}}}]')
    assert "[1].case.bids[1].quantiy: is not a known field; write quantity" in message


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b" \n", "is empty"),
        (CASE[:-1].encode(), "line 4"),
        (CASE.encode("cp1252"), "save it as UTF-8"),
        (b"[" * 200_000, "nested too deeply"),
        (b"7", "must be an object"),
    ],
    ids=["empty", "cut short", "code page", "deep", "number"],
)
def test_a_file_that_holds_no_case_is_refused_with_the_cause(refused, content, cause):
    assert cause in refused(content)


def test_a_file_past_the_limit_is_refused(refused, monkeypatch):
    monkeypatch.setattr(command, "MAX_BYTES", 10)
    assert "larger than the limit" in refused(CASE)


def test_a_missing_file_or_argument_is_named(tmp_path, capsys):
    assert command.main([str(tmp_path / "absent.json")]) == 2
    assert "absent.json: No such file" in capsys.readouterr().err
    assert command.main([]) == 2
    assert "FILE" in capsys.readouterr().err


def test_standard_input_is_cleared_without_django():
    program = (
        "import sys; sys.modules['django'] = None;"
        "from auctions.mechanisms.command import main; sys.exit(main(['-']))"
    )
    done = subprocess.run(
        [sys.executable, "-c", program],
        input=CASE.encode(),
        capture_output=True,
        cwd=TESTS.parent,
        check=True,
    )
    assert json.loads(done.stdout) == RESULT
