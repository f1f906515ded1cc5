"""The manual's links, its citations of tests, and its examples."""

import json
import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

from auctions.mechanisms.cases import MECHANISMS, clear_document
from portal.jobs import queue
from portal.spreadsheets.writing import write_xlsx

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.+)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", each.lower()).replace(" ", "-") for each in headings}


def test_every_link_leads_somewhere_and_the_readme_lists_every_page():
    broken = []
    for page in PAGES:
        for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / path if path else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {path}#{anchor}")
    assert not broken, "\n".join(broken)
    assert [
        page.name for page in PAGES[1:] if f"docs/{page.name}" not in PAGES[0].read_text()
    ] == []


def test_every_test_that_the_conformance_table_cites_exists():
    cited = re.findall(r"`(tests/[\w/]+\.py)::(\w+)`", (ROOT / "docs/conformance.md").read_text())
    assert len(cited) > 250
    missing = [
        f"{path}::{name}"
        for path, name in cited
        if not re.search(rf"^(def )?{name}\b", (ROOT / path).read_text(), re.MULTILINE)
    ]
    assert missing == []


@pytest.mark.django_db(transaction=True)
def test_the_api_tutorial_runs_as_printed(world, live_server, tmp_path):
    trader, auction = world.bidder(), world.auction([100, 100])
    world.bid(world.bidder("Rival"), auction, (2, "3.00", 100))
    token = world.api(trader).defaults["HTTP_AUTHORIZATION"].split()[1]
    (tmp_path / "bids.xlsx").write_bytes(write_xlsx(["slot", "price", "quantity"], [(2, 7, 30)]))
    script = (ROOT / "docs/api.md").read_text().split("```sh\n")[1].split("```")[0]
    script = script.replace("http://127.0.0.1:8000", live_server.url)
    before, after = script.split("# Once the gate has closed:")

    def answers(commands):
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        given = {"PATH": path, "TOKEN": token, "CODE": auction.code}
        run = subprocess.run(["sh", "-ec", commands], cwd=tmp_path, env=given, capture_output=True)
        assert run.returncode == 0, run.stderr
        text = run.stdout.decode().strip()
        while text:
            answer, end = json.JSONDecoder().raw_decode(text)
            text = text[end:].strip()
            yield answer

    listed, typed, uploaded = answers(before)
    assert [each["code"] for each in listed["results"]] == [auction.code]
    assert (typed["version"], uploaded["version"]) == (1, 2)
    world.close(auction)
    queue.drain(only="settlement.confirmations")
    allocation, cleared = answers(before.split("\n\n")[0] + after)
    assert allocation["due"] == "22.50"
    assert [slot["price"] for slot in cleared["slots"]] == ["0.00", "3.00"]
    assert (tmp_path / "confirmation.pdf").read_bytes().startswith(b"%PDF")


def test_the_worked_mechanism_clears_its_example(monkeypatch, tmp_path):
    code, case, result = re.findall(
        r"```\w+\n(.*?)```", (ROOT / "docs/mechanisms.md").read_text(), re.S
    )
    monkeypatch.setitem(MECHANISMS, "equal_shares", None)  # so that it is taken out again
    (tmp_path / "example.py").write_text(code)
    runpy.run_path(tmp_path / "example.py")
    assert clear_document(case.encode()) == json.loads(result)
