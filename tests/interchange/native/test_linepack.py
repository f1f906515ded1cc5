from datetime import date
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from lxml import etree

from interchange.exchange.models import Message
from participants.ledger.models import Entry
from tests.interchange.native.support import FLOWS, day, document, published_schema, read_answer
from tests.trading.linepack.test_linepack import Linepack
from trading.linepack.models import Day


@pytest.fixture
def linepack(world):
    return Linepack(world)


@pytest.fixture
def send(world, linepack):
    schema = published_schema(world)

    def send(text, api=linepack.api):
        response = api.post("/api/v1/messages/", text.encode(), "application/xml")
        answer = read_answer(schema, response.content)
        assert answer.outcome == response["Message-Outcome"]
        return answer

    return send


def test_a_document_allocates_as_the_api_does_and_a_higher_version_corrects(world, linepack, send):
    linepack.eics.append(world.member("Stranger").organisation.eic)
    answer = send(document(world, linepack, day(linepack, flows=(*FLOWS, (9, 0)))))
    assert "200 kWh for long users, and 140 kWh for short" in answer.summary
    assert [(each["code"], each["path"]) for each in answer.reasons] == [
        ("ignored", "Day/User/eic")
    ]
    assert linepack.volumes() == [100, 100, 140]
    assert linepack.allocate().json()["version"] == 1  # the same figures change nothing
    assert send(document(world, linepack, name="Other")).reasons == []

    world.clock.advance(days=1)
    days = day(linepack, "2027-01-12"), day(linepack, offered=120)
    assert send(document(world, linepack, *days)).reasons[0]["code"] == "old_revision"
    assert send(document(world, linepack, *days, version=2)).outcome == "accepted"
    assert linepack.volumes() == [100, 20, 120]
    assert linepack.volumes(date(2027, 1, 12)) == [100, 100, 140]


def test_each_fault_is_named_at_its_line_and_nothing_is_allocated(world, linepack, send):
    world.clock.advance(days=1)  # so that a sound day goes before the faulty one
    alder, birch, _cedar = linepack.eics
    first, second = day(linepack), day(linepack, "2027-01-12")
    for old, new, code, path in [
        ("2027-01-12", "2027-01-13", "out_of_range", "Day/gasDay"),
        ("2027-01-12", "12.01.2027", "invalid", "Day/gasDay"),
        ("2027-01-12", "2027-02-30", "invalid", "Day/gasDay"),
        ("2027-01-12", "2027-01-11", "repeated", "Day/gasDay"),
        (">0.2<", ">0,2<", "invalid", "Day/negativeFee"),
        (">0.2<", ">-0.2<", "out_of_range", "Day/negativeFee"),
        (">EUR<", ">HUF<", "wrong_currency", "Day/currency"),
        (">600<", ">1.600<", "invalid", "Day/User/exit"),
        (">600<", ">-600<", "out_of_range", "Day/User/exit"),
        (">600<", "><", "required", "Day/User/exit"),
        (birch, alder, "repeated", "Day/User/eic"),
        (birch, "11XNOBODY------A", "unknown", "Day/User/eic"),
        ("<offered>", "<unit>MWh</unit><offered>", "unknown_element", "Day/unit"),
        ("<offered>", '<offered unit="MWh">', "schema", None),
        (second, day(linepack, "2027-01-12", FLOWS[:2]), "missing_user", "Day"),
    ]:
        text = document(world, linepack, first, second.replace(old, new))
        [reason] = send(text).reasons
        assert (reason["code"], reason.get("path")) == (code, path), reason
        line = int(reason["line"])
        assert line > text[: text.index("</Day>")].count("\n") + 1
        assert new.splitlines()[0] in text.splitlines()[line - 1]
    both = document(world, linepack).replace(">600<", ">x<").replace(">200<", ">y<")
    assert [each["path"] for each in send(both).reasons] == ["Day/offered", "Day/User/exit"]
    assert not (Day.objects.exists() or Entry.objects.filter(key__startswith="linepack").exists())


def test_a_document_with_wrong_parties_or_a_wrong_shape_is_answered_in_kind(world, linepack, send):
    text, own = document(world, linepack), linepack.operator.organisation.eic
    other = linepack.gas.entry
    for body, actor, code in [
        (text, linepack.users[0], "forbidden"),
        (text, other, "wrong_sender"),
        (text.replace(own, other.organisation.eic), other, "no_service"),
        (text.replace(world.admin.organisation.eic, own), None, "wrong_receiver"),
        (text.replace("<version>1", "<version>one"), None, "bad_header"),
        (text.replace("linepack:1", "linepack:2"), None, "unknown_kind"),
        (text[:-9], None, "malformed"),
        (document(world, linepack, " "), None, "required"),
        (document(world, linepack, day(linepack) * 32), None, "too_many"),
    ]:
        answer = send(body, world.api(actor or linepack.operator))
        assert (answer.outcome, answer.reasons[0]["code"]) == ("refused", code)
    assert not Day.objects.exists()


def test_the_manuals_example_is_valid_and_is_taken_from_the_upload_page(world, linepack):
    manual = (Path(__file__).parents[3] / "docs/linepack.md").read_text()
    text = manual.split("```xml\n")[1].split("```")[0]
    text = text.replace("YOUR-EIC", linepack.operator.organisation.eic)
    text = text.replace("PLATFORM-EIC", world.admin.organisation.eic)
    text = text.replace("11XALDER-------A", linepack.eics[0])
    published_schema(world).assertValid(etree.fromstring(text))
    for user, path in zip(linepack.users[1:], linepack.paths[1:], strict=True):
        world.api(user).write("POST", f"{path}proportion/", {"percent": "0"})
    browser = world.browser(linepack.operator)
    assert "/api/v1/gas/linepack/schema/" in browser.get("/gas/linepack/upload/").text
    file = SimpleUploadedFile("day.xml", text.encode())
    assert "90,000 kWh" in browser.post("/messages/send/", {"file": file}, follow=True).text
    assert Message.objects.get().link == Day.objects.get().get_absolute_url()
