from datetime import UTC, datetime

from django.core import mail

from participants.standing import operations as standing
from portal.audit.models import AuditEntry
from portal.jobs import queue
from portal.notices import operations as notices
from portal.notices.models import Notice


def utc(day, hour, minute=0):
    """In January 2027, when working hours are 07:00 to 16:00 UTC. The 11th is a Monday."""
    return datetime(2027, 1, day, hour, minute, tzinfo=UTC)


def give(actor, key, *, with_receipt=True):
    notices.send(actor.organisation, key=key, subject=key, body="Text", with_receipt=with_receipt)
    return Notice.objects.get(organisation=actor.organisation, key=key)


def received(world, notice):
    """As the platform sees it."""
    at = world.api(world.admin).read(f"notice-receipts/{notice.pk}/")["received_at"]
    return at and datetime.fromisoformat(at)


def test_a_notice_is_received_when_delivered_but_only_once_it_is_acknowledged(world):
    trader, given = world.member("Trader"), []
    for sent_at in (utc(11, 10), utc(11, 16), utc(13, 5), utc(15, 20)):
        world.clock.set(sent_at)
        given.append(give(trader, f"Notice {len(given)}"))
    world.clock.set(utc(20, 12))
    api, ids = world.api(trader), [notice.pk for notice in given]
    api.write("POST", "notices/read/")
    assert [received(world, notice) for notice in given] == [None] * 4  # reading is not enough
    awaited = api.read("notices/?receipt=awaited&search=Notice")["results"]
    assert [each["id"] for each in awaited] == ids[::-1]

    api.write("POST", "notices/acknowledge/", {"ids": ids})
    in_working_hours = [utc(11, 10), utc(12, 7), utc(13, 7), utc(18, 7)]
    assert [received(world, notice) for notice in given] == in_working_hours
    world.clock.advance(hours=1)
    [again] = api.write("POST", "notices/acknowledge/", {"ids": ids[:1]})["results"]
    assert datetime.fromisoformat(again["acknowledged_at"]) == utc(20, 12)
    assert (again["receipt"], again["acknowledged_by"]) == ("received", trader.user.email)
    assert AuditEntry.objects.filter(action="notice.acknowledged").count() == 4


def test_the_platform_sees_the_receipts_that_it_asked_for_and_no_other_notice(world):
    trader, rival = world.bidder(), world.member("Rival")  # its deposit is notified
    asking, private = give(trader, "Asking"), give(trader, "Private", with_receipt=False)
    assert not give(world.admin, "To itself").with_receipt
    admin = world.api(world.admin)
    listed = admin.read(f"notice-receipts/?search={trader.organisation.eic}")["results"]
    assert [each["subject"][:12] for each in listed] == ["Asking", "Your deposit"]
    assert "body" not in listed[0]
    assert admin.call("GET", f"notice-receipts/{private.pk}/").status_code == 404

    for actor, ids, status in [
        (trader, [asking.pk, private.pk], 409),
        (trader, [asking.pk, give(rival, "Theirs").pk], 404),
        (trader, [], 400),
        (world.admin, [asking.pk], 404),
        (world.colleague(trader, "bidder"), [asking.pk], 403),
    ]:
        answer = world.api(actor).call("POST", "notices/acknowledge/", {"ids": ids})
        assert answer.status_code == status
    assert not Notice.objects.exclude(acknowledged_at=None).exists()

    queue.drain(only="portal.notices")
    bodies = {each.subject: each.body for each in mail.outbox}
    assert f"/notices/{asking.pk}/" in bodies["[Tieline] Asking"]
    assert "acknowledge" not in bodies["[Tieline] Private"]


def test_a_letter_is_received_when_handed_over_or_on_the_day_after_the_post_delivers_it(world):
    trader = world.member("Trader")
    notice = give(trader, "Letter")
    world.clock.set(utc(20, 12))
    admin, path = world.api(world.admin), f"notice-receipts/{notice.pk}/"

    def record(delivery, at):
        return admin.call("PUT", path, {"delivery": delivery, "delivered_at": at, "proof": "RR1"})

    for delivery, at in [("hand", utc(11, 8)), ("post", utc(10, 22)), ("post", utc(20, 13))]:
        assert record(delivery, at).json()["errors"][0]["field"] == "delivered_at"
    for delivery, at, counts in [
        ("hand", utc(12, 14, 30), utc(12, 14, 30)),
        ("hand", utc(12, 18), utc(13, 7)),
        ("post", utc(11, 0), utc(12, 7)),
        ("post", utc(12, 23, 30), utc(14, 7)),  # the 13th in Luxembourg
        ("post", utc(15, 9), utc(18, 7)),
    ]:
        assert record(delivery, at).status_code == 200
        assert received(world, notice) == counts
    [own] = world.api(trader).read("notices/?receipt=received")["results"]
    assert (own["delivery"], own["delivery_proof"]) == ("post", "RR1")
    world.api(trader).write("POST", "notices/acknowledge/", {"ids": [notice.pk]})
    assert received(world, notice) == notice.created_at  # the earlier of the two


def test_receipts_through_their_pages(world):
    trader = world.member("Trader")
    first, second, letter = (give(trader, key) for key in ("First", "Second", "Letter"))
    browser, admin = world.browser(trader), world.browser(world.admin)
    assert "3 notices ask your administrator" in browser.get("/notices/").text
    url = first.get_absolute_url()
    assert f"{url}acknowledge/" in browser.get(url).text
    assert "acknowledge/" not in world.browser(world.colleague(trader, "bidder")).get(url).text
    page = browser.post(f"{url}acknowledge/", follow=True).text
    assert "acknowledge/" not in page
    assert f"· {trader.user.email}" in page
    page = browser.get("/notices/acknowledge/").text
    assert ["· First" in page, "· Second" in page] == [False, True]
    browser.post("/notices/acknowledge/", {"ids": [second.pk]})

    page = admin.get("/notice-receipts/?receipt=awaited").text
    assert [f"/{each.pk}/" in page for each in (first, second, letter)] == [False, False, True]
    world.clock.set(utc(13, 12))
    given = {"delivery": "hand", "delivered_at": "2027-01-12T15:30", "proof": "<b>Porter"}
    page = admin.post(f"/notice-receipts/{letter.pk}/", given, follow=True).text
    assert "&lt;b&gt;Porter" in page
    assert received(world, letter) == utc(12, 14, 30)
    assert admin.get("/notice-receipts/?export=csv").text.count("Received") == 3


def test_a_suspension_is_acknowledged_once_on_either_of_its_pages(world):
    for name, is_under_notices in (("Alder", True), ("Birch", False)):
        trader = world.member(name)
        measure = standing.suspend(
            actor=world.admin, organisation=trader.organisation, ground="financial", reason="Why"
        )
        notice = Notice.objects.get(organisation=trader.organisation, key__startswith="measure")
        if is_under_notices:
            world.api(trader).write("POST", "notices/acknowledge/", {"ids": [notice.pk]})
        else:
            world.api(trader).write("POST", f"standing/notices/{measure.pk}/acknowledge/")
        measure.refresh_from_db()
        assert measure.acknowledged_at == received(world, notice) == world.clock.now
