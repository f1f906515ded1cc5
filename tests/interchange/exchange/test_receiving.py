import threading

import pytest
from django.shortcuts import get_object_or_404

from interchange.exchange import operations, registry, xml
from interchange.exchange.documents import Document
from interchange.exchange.models import Message
from portal.access import Permission
from portal.audit import operations as audit
from portal.audit.models import AuditEntry
from portal.errors import Busy, Invalid
from portal.jobs.models import Event
from tests.races import PATIENCE, in_thread, until_done_or_blocked


@pytest.fixture
def hooks(monkeypatch):
    """Registers a family of notes. What is put in the list runs inside its handler."""
    hooks = []

    def handle(actor, document):
        audit.record(actor, "noted", document.text("text"))
        for hook in hooks:
            hook()
        if document.text("text") == "bad":
            raise Invalid("That is bad.", code="bad")
        return registry.Done("Noted.")

    family = registry.Family(
        code="notes",
        label="Notes",
        namespaces=("urn:notes",),
        read_header=lambda note: registry.Header(*map(note.peek, ("id", "revision", "sender"))),
        acknowledge=lambda verdict: f"<Answer>{verdict.id}</Answer>".encode(),
        incoming=(
            registry.Incoming("in", "Note", "Note", ("urn:notes",), (Permission.BID,), (), handle),
        ),
        outgoing=(registry.Outgoing("out", "Note", (Permission.VIEW_BIDS,)),),
    )
    monkeypatch.setitem(registry.families, "notes", family)
    return hooks


def note(actor, text, revision=1, **changes):
    fields = {"id": "N", "revision": revision, "sender": actor.organisation.eic, "text": text}
    return xml.build("urn:notes", "Note", [xml.field(*each) for each in (fields | changes).items()])


def receive(actor, body, **options):
    return operations.receive(actor=actor, body=body, channel="api", **options)


def noted():
    entries = AuditEntry.objects.filter(action="noted").order_by("pk")
    return list(entries.values_list("subject", flat=True))


def test_a_document_acts_once_and_only_a_higher_revision_follows_it(world, hooks):
    trader, rival = world.bidder(), world.bidder("Rival")
    watcher = world.colleague(trader, "controller")
    body = note(trader, "first", 2)
    assert receive(watcher, body).code == "forbidden"
    assert receive(rival, body).code == "wrong_sender"
    first = receive(trader, body)
    repeat = receive(trader, body.replace(b"\n", b"\r\n"))
    assert first.accepted and not first.repeated and repeat.repeated
    assert (repeat.pk, bytes(repeat.answer)) == (first.pk, first.answer)
    assert receive(watcher, body).code == "forbidden"
    assert receive(trader, note(trader, "older", 1)).code == "old_revision"
    assert receive(trader, note(trader, "changed", 2)).code == "old_revision"
    assert receive(trader, note(trader, "unnumbered", "x")).code == "bad_header"
    refused = receive(trader, note(trader, "bad", 3))
    assert (refused.code, refused.summary) == ("bad", "That is bad.")
    assert receive(trader, note(trader, "bad", 3)).pk == refused.pk
    assert receive(trader, note(trader, "bad", 3), again=True).pk != refused.pk
    assert receive(trader, note(trader, "mended", 3)).accepted
    assert receive(rival, note(rival, "its own")).accepted
    assert noted() == ["first", "mended", "its own"]


def test_what_a_handler_cannot_find_is_refused_and_logged(world, hooks):
    trader = world.bidder()
    hooks.append(lambda: get_object_or_404(Message, pk=0))
    assert receive(trader, note(trader, "first")).code == "unknown_reference"
    assert (noted(), Message.objects.count()) == ([], 1)


def test_a_broken_document_is_no_repeat_of_a_colleague_s(world):
    trader = world.bidder()
    colleague = world.colleague(trader, "bidder")
    first, second, third = (receive(each, b"<a>") for each in (trader, colleague, colleague))
    assert first.pk != second.pk == third.pk


def test_a_busy_portal_logs_nothing_so_that_the_sender_can_try_again(world, hooks):
    def busy():
        raise Busy("Busy")

    trader = world.bidder()
    hooks.append(busy)
    with pytest.raises(Busy):
        receive(trader, note(trader, "once"))
    hooks.clear()
    assert receive(trader, note(trader, "once")).accepted
    assert noted() == ["once"]


def test_two_copies_at_once_act_once(transactional_db, world, hooks):
    trader, inside, go_on = world.bidder(), threading.Event(), threading.Event()
    hooks += [inside.set, lambda: go_on.wait(PATIENCE)]
    first = in_thread(receive, trader, note(trader, "once"))
    assert inside.wait(PATIENCE)
    second = in_thread(receive, trader, note(trader, "once"))
    until_done_or_blocked(second)
    go_on.set()
    assert first.result().pk == second.result().pk
    assert noted() == ["once"]


def test_the_api_answers_with_the_acknowledgement_however_the_body_is_labelled(world, hooks):
    trader = world.bidder()
    api, body = world.api(trader), note(trader, "once")
    answers = [
        api.post("/api/v1/messages/", body, media_type, headers=headers)
        for media_type in ("application/xml", "application/x-www-form-urlencoded")
        for headers in ({}, {"Idempotency-Key": "k"})
    ]
    answers.append(api.upload("messages/", file=body))
    assert {
        (a.status_code, a["Content-Type"], a["Message-Outcome"], a.content) for a in answers
    } == {(200, "application/xml", "accepted", bytes(Message.objects.get().answer))}
    other = api.post("/api/v1/messages/", b"<a/>", "text/xml", headers={"Idempotency-Key": "k"})
    assert other.status_code == 409
    empty = api.post("/api/v1/messages/", b"", "text/xml")
    assert empty["Message-Outcome"] == "refused" and b"The message is empty" in empty.content


def test_an_outgoing_document_is_logged_and_announced_once(world, hooks):
    to = world.bidder().organisation
    sent = [
        operations.send(to, "out", Document("N", 1, body), "Note") for body in (b"<a/>", b"<b/>")
    ]
    assert [(bytes(each.body), each.repeated) for each in sent] == [(b"<a/>", 0), (b"<a/>", 1)]
    event = Event.objects.get(name=operations.SENT)
    assert event.payload == {"message_id": sent[0].pk, "organisation_id": to.pk}
