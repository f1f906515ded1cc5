import json
import stat
from datetime import timedelta

import pytest
from django.core.management import CommandError, call_command
from django.test import Client

from auctions.demo import keep_practice_running
from portal import verification
from portal.jobs import queue
from tests.world import Api, entries


def test_demo_data_is_refused_outside_the_demo(db):
    with pytest.raises(CommandError, match="into a demo only"):
        call_command("seed_demo")


@pytest.fixture
def demo(db, clock, settings, tmp_path, signing_key):
    settings.TIELINE_DEMO = True
    settings.TIELINE_DATA = tmp_path
    settings.TIELINE_SIGNING_KEY = str(signing_key)
    settings.EMAIL_BACKEND = "portal.demo.mailbox.MailboxBackend"
    return tmp_path / "demo-accounts.json"


def test_a_newcomer_finds_history_and_gets_a_result_within_five_minutes(demo, clock):
    call_command("seed_demo", bidders=1)
    call_command("seed_demo", bidders=2)
    assert stat.S_IMODE(demo.stat().st_mode) == 0o600
    accounts = json.loads(demo.read_text())
    first, second = (account for account in accounts if account["role"] == "bidder")
    api = Api(headers={"Authorization": f"Bearer {first['token']}"})
    [invoice] = api.read("invoices/")["results"]
    assert api.call("GET", f"invoices/{invoice['number']}/pdf/").content.startswith(b"%PDF")
    assert api.read("credit/")["collateral"] == "100000000.00"

    clock.run(clock.now + timedelta(seconds=10))
    gas = api.read("auctions/?commodity=gas&status=active")["results"]
    [room] = [a["code"] for a in gas if a["is_practice"] and a["mechanism"] == "ascending_clock"]
    api.write("PUT", f"auctions/{room}/bids/", {"bids": [{"quantity": 10}]})

    active = api.read("auctions/?status=active")["results"]
    [practice] = [a for a in active if a["is_practice"] and a["border"]]
    api.write("PUT", f"auctions/{practice['code']}/bids/", {"bids": entries((1, "50.00", 10))})
    clock.run(clock.now + timedelta(minutes=5))
    result = api.read(f"auctions/{practice['code']}/allocation/")
    assert result["quantities"][0] == 10
    assert result["due"] != "0.00"
    queue.run(f"auctions.demo.{keep_practice_running.__name__}", {})
    assert any(a["is_practice"] for a in api.read("auctions/?status=active")["results"])
    assert verification.differences() == []

    queue.drain(only="portal.notices.")
    for account, has_invoice in ((first, True), (second, False)):
        browser = Client()
        browser.post(
            "/accounts/login/", {"login": account["email"], "password": account["password"]}
        )
        assert (invoice["number"] in browser.get("/demo/mail/").text) == has_invoice


def test_whoever_signs_up_reads_their_own_mail_and_nobody_elses(demo, client):
    password = "a long enough password"
    form = {"email": "new@tests.example", "password1": password, "password2": password}
    client.post("/accounts/signup/", form)
    other = Client()
    other.post("/accounts/signup/", form)
    queue.drain()
    assert "/accounts/confirm-email/" in client.get("/demo/mail/").text
    assert "/accounts/confirm-email/" not in other.get("/demo/mail/").text
