from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from participants.support import operations, queries
from participants.support.models import Ticket
from portal import formats
from portal.errors import Conflict, Forbidden, Invalid
from portal.notices.models import Notice

PNG = b"\x89PNG\r\n\x1a\n IEND"


def ticket_of(actor, category="technical"):
    return operations.raise_ticket(actor=actor, category=category, subject="Help", body="Please")


def queue_of(actor):
    return [item.url for item in queries.waiting(actor)]


def test_a_ticket_waits_in_the_admins_queue_until_it_is_answered(world):
    trader = world.bidder()
    ticket = ticket_of(trader)
    assert formats.when(ticket.due_at) == "12 Jan 2027, 17:00 CET"
    assert queue_of(world.admin) == [ticket.get_absolute_url()]
    world.clock.advance(days=1)
    assert operations.reply(actor=trader, ticket=ticket, body="Well?").due_at == ticket.due_at
    with pytest.raises(Invalid, match="required"):
        operations.close(actor=world.admin, ticket=ticket)
    world.api(world.admin).write("POST", f"tickets/{ticket.pk}/reply/", {"body": "Like so"})
    assert queue_of(world.admin) == []
    assert Notice.objects.filter(organisation=trader.organisation, subject__contains="Answer").get()
    assert world.api(trader).write("POST", f"tickets/{ticket.pk}/close/", {})["status"] == "closed"
    assert operations.reply(actor=trader, ticket=ticket, body="Again").status == "open"
    found = world.api(trader).read(f"tickets/?search={ticket.number}")["results"]
    assert [each["id"] for each in found] == [ticket.pk]


def test_a_lost_device_is_due_within_the_hour_and_stays_with_the_platform(world):
    world.clock.advance(days=5)  # a Saturday
    ticket = ticket_of(world.bidder(), "lost_credential")
    assert ticket.due_at == world.clock.now + timedelta(hours=1)
    assert [item.kind for item in queries.waiting(world.admin)] == ["Urgent ticket"]
    with pytest.raises(Conflict):
        operations.redirect(
            actor=world.admin, ticket=ticket, operator=world.operator.organisation, reason="Yours"
        )


def test_an_operator_reads_a_ticket_only_while_it_is_redirected_to_it(world):
    ticket, operator = ticket_of(world.bidder(), "business"), world.api(world.operator)
    path = f"tickets/{ticket.pk}/"
    assert operator.call("GET", path).status_code == 404
    with pytest.raises(Forbidden):
        operations.reply(actor=world.operator, ticket=ticket, body="Hello")
    body = {"operator": world.operator.organisation.eic.lower(), "reason": "Yours"}
    world.api(world.admin).write("POST", f"{path}redirect/", body)
    assert (queue_of(world.admin), queue_of(world.operator)) == ([], [ticket.get_absolute_url()])
    assert [post["event"] for post in operator.read(path)["posts"]] == ["message", "redirected"]
    operator.write("POST", f"{path}redirect/", {"operator": None, "reason": "Technical"})
    assert operator.call("GET", path).status_code == 404
    assert queue_of(world.admin) == [ticket.get_absolute_url()]


def test_attachments_are_judged_by_content_and_a_bad_one_changes_nothing(world):
    api = world.api(world.bidder())
    form = {"category": "complaint", "subject": "Grid", "body": "See"}

    def send(*contents):
        files = [SimpleUploadedFile(f"file{n}.png", each) for n, each in enumerate(contents)]
        return api.post("/api/v1/tickets/", form | {"files": files})

    assert "file1.png: The file's content is not" in send(PNG, b"<html>").json()["detail"]
    assert send(*[PNG] * 6).status_code == 400
    assert not Ticket.objects.exists()
    pk = send(PNG).json()["id"]
    admin = world.api(world.admin)
    [attachment] = admin.read(f"tickets/{pk}/")["posts"][0]["attachments"]
    download = admin.call("GET", f"tickets/{pk}/attachments/{attachment['id']}/")
    assert (download.content, download["Content-Type"]) == (PNG, "image/png")
