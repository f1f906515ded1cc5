import io
import re

from django.core.management import call_command
from django.test import Client
from django_scopes import scopes_disabled

from participants.demo import company
from participants.organisations import details
from portal.markets.models import Market
from portal.markets.presets import PRESETS


def steps(client):
    listed = client.get("/api/v1/first-steps/").json()["results"]
    return {step["url"]: step["done"] for step in listed}


def test_setup_leads_to_a_checklist_whose_pages_open_on_an_empty_portal(db, clock, monkeypatch):
    monkeypatch.setattr(
        "participants.organisations.management.commands.setup.call_command", lambda *a, **k: None
    )  # the tests' tables exist already
    given, said = company(1, "Platform", "LU", "admin@tests.example"), io.StringIO()
    call_command("setup", stdout=said, **{name: given[name] for name in details.FIELDS})
    password = re.search(r"password (\S+)", said.getvalue())[1]
    client = Client()
    client.post("/accounts/login/", {"login": "admin@tests.example", "password": password})
    home = client.get("/")
    assert "0 of 9 done" in home.text
    menu = re.findall(r'<li><a href="([^"]+)"', home.text)
    assert len(menu) > 30
    for url in {*steps(client), *menu}:
        assert client.get(url, follow=True).status_code == 200, url

    for preset in PRESETS:
        address = f"/markets/new/?preset={preset.code}"
        form = client.get(address).context["form"]
        typed = {field.name: field.value() for field in form if field.value() is not False}
        assert str(preset.next_step) in client.post(address, typed, follow=True).text
    with scopes_disabled():
        gas = Market.objects.get(code="gas")
    assert (gas.day_start.hour, gas.allows_late_cancellation) == (6, False)
    assert [url for url, is_done in steps(client).items() if is_done] == ["/markets/new/"]


def test_the_checklist_leaves_the_home_page_with_the_first_auction(world):
    browser = world.browser(world.admin)
    world.bidder()
    world.colleague(world.admin, "platform_admin")
    assert "6 of 9 done" in browser.get("/").text
    world.auction()
    assert "of 9 done" not in browser.get("/").text
    assert "7 of 9 done" in browser.get("/first-steps/").text


def test_a_preset_from_the_api_can_be_posted_back(world):
    api = world.api(world.admin)
    for preset in api.read("market-presets/")["results"][1:]:
        assert api.write("POST", "markets/", preset["market"]) == preset["market"]
