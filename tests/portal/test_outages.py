from datetime import timedelta

from django.core import mail
from lxml import etree

from portal.audit.models import AuditEntry
from portal.jobs import queue
from portal.messages.models import Outage

ATOM = {"a": "http://www.w3.org/2005/Atom"}
URGENT = {
    "event_type": "transmission",
    "asset": "Summit <b>line</b>",
    "start": "2027-01-11T08:00:00+01:00",
    "end": "2027-10-31T02:30:15+01:00",  # in the repeated hour
    "unavailable": 400,
    "available": 0,
    "technical": 1200,
    "unit": "MW",
    "reason": "Ice <script>\x0b & wind",
}


def test_an_urgent_message_is_public_versioned_mailed_and_in_the_feed(world):
    member, api, public = world.member("Trader"), world.api(world.operator), world.browser()
    one = f"market-messages/outages/{api.write('POST', 'market-messages/urgent/', URGENT)['id']}/"
    assert api.write("POST", one, {"replaces": 1, "unavailable": 250})["available"] == 0
    for body, code in (({"replaces": 1, "unit": "MWh"}, "stale"), ({"replaces": 2}, "unchanged")):
        assert api.call("POST", one, body).json()["code"] == code
    [standing] = world.api().read("market-messages/urgent/?show=current")["results"]
    assert (standing["version"], standing["publisher"]) == (2, "Grid Operator")
    assert [each["unavailable"] for each in world.api().read(one)["versions"]] == [250, 400]
    page = public.get(f"/{one}").text
    assert all(text in page for text in ("250 MW", "400 MW", "&lt;b&gt;line"))
    assert f"/{one}" in public.get("/").text
    assert b",250,0,1200,MW,Active" in public.get("/market-messages/urgent/?export=csv").content

    client = world.browser(world.operator)
    form = client.get(f"/{one}update/").context["form"]
    typed = {field.name: field.value() for field in form if field.value() is not None}
    assert client.post(f"/{one}update/", typed | {"status": "dismissed"}).status_code == 302
    last, before, _first = api.read(one)["versions"]
    assert (last["status"], last["end"]) == ("dismissed", before["end"])
    assert api.call("POST", one, {"replaces": 3, "status": "active"}).json()["code"] == "dismissed"
    assert world.api().read("market-messages/urgent/?show=current")["results"] == []
    assert AuditEntry.objects.filter(action="outage.published").count() == 3

    queue.drain(only="portal.messages")
    queue.drain(only="portal.notices")
    sent = [m for m in mail.outbox if m.to == [member.organisation.email] and "UMM-" in m.subject]
    assert ["Unavailable capacity: 250 MW" in m.body for m in sent] == [False, True, True]
    response = public.get("/market-messages/feed/?kind=urgent")
    assert response["Content-Type"].startswith("application/atom+xml")
    feed = etree.fromstring(response.content)
    assert len(set(feed.xpath("a:entry/a:id/text()", namespaces=ATOM))) == 3
    assert feed.findtext("a:entry/a:title", namespaces=ATOM).endswith("</b> (Dismissed)")
    assert "Ice &lt;script&gt;" in feed.findtext("a:entry/a:summary", namespaces=ATOM)
    assert b"<entry>" not in public.get("/market-messages/feed/?kind=maintenance").content


def test_an_urgent_message_that_does_not_add_up_is_refused_at_its_field(world):
    api = world.api(world.operator)
    for field, value in (
        ("end", URGENT["start"]),
        ("start", "2027-01-11T08:00:00"),
        ("unavailable", -1),
        ("available", None),
        ("technical", 399),
        ("unit", ""),
        ("asset_eic", "10YCH-SWISSGRIDA"),
        ("reason", "x" * 1001),
        ("status", "dismissed"),
    ):
        refusal = api.call("POST", "market-messages/urgent/", URGENT | {field: value}).json()
        assert [fault["field"] for fault in refusal["errors"]] == [field]
    assert not Outage.objects.exists()


def test_maintenance_needs_fifteen_days_and_stands_on_the_sign_in_page_until_it_ends(world):
    def sign_in_page():
        return world.browser().get("/accounts/login/").text

    client, new = world.browser(world.admin), "/market-messages/maintenance/new/"
    form = {"event_type": "service", "is_planned": "on", "asset": "Portal", "reason": "Upgrade"}
    form |= {"start": "2027-01-26T09:59", "end": "2027-01-26T11:00"}
    assert "announced 15 days ahead" in client.post(new, form).text
    assert "Upgrade" not in sign_in_page()
    url = client.post(new, form | {"start": "2027-01-26T10:00"}).url
    assert "26 Jan 2027, 10:00–11:00 CET" in sign_in_page()

    world.clock.advance(days=14)
    api = world.api(world.admin)
    earlier = api.call("POST", url[1:], {"replaces": 1, "start": "2027-01-26T09:00:00+01:00"})
    assert earlier.json()["errors"][0]["code"] == "short_notice"
    api.write("POST", url[1:], {"replaces": 1, "start": "2027-01-26T10:30:00+01:00"})
    assert sign_in_page().count("Upgrade") == 1
    assert "10:30–11:00" in sign_in_page()
    world.clock.advance(days=1, hours=1)
    assert "Upgrade" not in sign_in_page()

    now = world.clock.now
    at_once = {"start": now, "end": now + timedelta(hours=1), "is_planned": False}
    api.write("POST", "market-messages/maintenance/", form | at_once)
    assert "Upgrade" in sign_in_page()
