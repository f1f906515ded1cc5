from datetime import date
from functools import cache

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from participants.agreements.models import TrustRoot
from participants.agreements.trust import add_trust_roots
from participants.guarantees import operations, terms
from participants.guarantees.checks import Check
from participants.guarantees.models import Guarantee
from participants.organisations.models import Organisation
from portal.documents import pdf
from portal.documents.uploads import Upload
from portal.errors import Conflict, Invalid
from portal.jobs import queue
from portal.notices.models import Notice
from tests.participants.guarantees.support import (
    PDF,
    TERMS,
    accept,
    accepted,
    local,
    queue_of,
    submit,
)
from tests.participants.test_agreements import edited
from tests.signing import Authority
from tests.world import pdf_text


@pytest.fixture
def authority(world):
    trusted = Authority()
    add_trust_roots(actor=world.admin, upload=Upload("root.pem", trusted.pem))
    return trusted


@cache
def blank():
    return pdf.render("participants/registration/specimen.html", {})


def fields(refusal):
    return [fault.field for fault in refusal.value.faults]


def test_a_guarantee_that_breaks_article_19_is_refused_at_its_field(world):
    trader = world.bidder()
    for changes, field in [
        ({"bank_country": "US"}, "bank_country"),
        ({"sp_rating": "BBB"}, "sp_rating"),
        ({"sp_rating": "", "fitch_rating": "BBB"}, "fitch_rating"),
        ({"sp_rating": "", "moodys_rating": "Baa2"}, "moodys_rating"),
        ({"sp_rating": "Baa1"}, "sp_rating"),
        ({"sp_rating": ""}, "sp_rating"),
        ({"not_affiliated": False}, "not_affiliated"),
        ({"group_name": "Test Group"}, "parent_guarantee"),
        ({"form": "qes"}, "document"),
        ({"document": Upload("g.pdf", b"MZ")}, "document"),
        ({"bank_bic": "TEST"}, "bank_bic"),
        ({"bank_address": " "}, "bank_address"),
        ({"valid_until": date(2027, 3, 1)}, "valid_until"),
    ]:
        with pytest.raises(Invalid) as refusal:
            submit(trader, **changes)
        assert fields(refusal) == [field], changes
    assert not Guarantee.objects.exists()


def test_one_agency_at_the_floor_or_a_rated_group_is_enough(world):
    trader = world.bidder()
    for number, changes in enumerate(
        [
            {"sp_rating": "BB", "fitch_rating": "bbb +"},
            {"sp_rating": "", "moodys_rating": "BAA1"},
            {"group_name": "Test Group", "parent_guarantee": Upload("p.pdf", PDF)},
            {"bank_country": "gb", "bank_bic": "test gb 22"},
            {"valid_until": date(2027, 3, 2)},
        ]
    ):
        assert accepted(world, trader, number=str(number), **changes).status == "accepted"


def test_a_bank_where_an_operator_is_established_is_eligible(world):
    Organisation.objects.filter(pk=world.operator.organisation_id).update(country="RS")
    assert submit(world.bidder(), bank_country="RS").status == "submitted"


def test_acceptance_needs_every_check_confirmed(world):
    guarantee = submit(world.bidder())
    with pytest.raises(Invalid, match="written in English"):
        operations.accept(
            actor=world.admin, guarantee=guarantee, confirmed=set(Check) - {"english"}
        )


def test_paper_is_decided_four_working_days_after_its_original(world):
    trader = world.bidder()
    guarantee = submit(trader, form="paper")
    assert "Send the original" in queue_of(trader)
    with pytest.raises(Conflict, match="original"):
        accept(world, guarantee)
    world.clock.set(local("2027-01-14 09:00"))
    operations.record_original(
        actor=world.admin, guarantee=guarantee, received_at=local("2027-01-13 17:30")
    )
    assert queue_of(world.admin)["Guarantee to decide"] == local("2027-01-20 17:00")
    assert accept(world, guarantee).counts_from_at == local("2027-01-20 00:00")


def test_a_refusal_gives_its_reason_and_is_final(world):
    trader = world.bidder()
    guarantee, admin = submit(trader), world.api(world.admin)
    assert admin.call("POST", f"guarantees/{guarantee.pk}/refuse/", {}).status_code == 400
    admin.write("POST", f"guarantees/{guarantee.pk}/refuse/", {"reason": "It is revocable."})
    assert Notice.objects.get(subject="Guarantee BG-1 is refused").body == "It is revocable."
    with pytest.raises(Conflict):
        accept(world, guarantee)


def test_one_guarantee_cannot_count_twice(world):
    trader, rival = world.bidder(), world.bidder("Rival")
    own, copy = submit(trader), submit(rival, number="BG-9")
    with pytest.raises(Invalid, match="already on file"):
        submit(trader, number="bg-1")
    Guarantee.objects.filter(pk=copy.pk).update(number="BG-1")
    accept(world, own)
    with pytest.raises(Invalid, match="already on file"):
        accept(world, copy)


def test_an_electronically_signed_guarantee_is_amended_likewise(world, authority):
    trader = world.bidder()
    earlier = accepted(world, trader, form="qes", document=Upload("g.pdf", authority.sign(blank())))
    with pytest.raises(Invalid) as refusal:
        submit(trader, replaces=earlier, form="paper")
    assert fields(refusal) == ["form"]


def test_an_electronic_signature_must_be_intact_and_trusted(world, authority):
    trader, signed = world.bidder(), authority.sign(blank())
    for code, content in [
        ("unsigned", blank()),
        ("unreadable", b"%PDF-1.7\n/ByteRange [0 1 2 3]\n%%EOF"),
        ("untrusted", Authority().sign(blank())),
        ("broken_signature", signed.replace(b"PPKLite", b"PPKLime")),
        ("altered", edited(signed)),
        ("altered", authority.sign(edited(signed), "Second")),
    ]:
        with pytest.raises(Invalid) as refusal:
            submit(trader, form="qes", document=Upload("g.pdf", content))
        assert [(f.field, f.code) for f in refusal.value.faults] == [("document", code)]


def test_the_admin_sees_who_signed_and_accepts_only_while_the_root_is_trusted(world, authority):
    signed = authority.sign(authority.sign(blank(), "Bank Officer"), "Clerk", qualified=False)
    guarantee = submit(world.bidder(), form="qes", document=Upload("g.pdf", signed))
    page = world.browser(world.admin).get(f"{guarantee.get_absolute_url()}accept/").text
    assert "Bank Officer" in page
    assert page.count("not marked as qualified") == 1
    TrustRoot.objects.all().delete()
    with pytest.raises(Conflict, match="no longer trusted"):
        accept(world, guarantee)


def test_a_program_submits_a_guarantee_and_cannot_replace_a_rivals(world):
    trader, rival = world.api(world.bidder()), world.api(world.bidder("Rival"))

    def post(api, **changes):
        body = {**TERMS, "document": SimpleUploadedFile("g.pdf", PDF), **changes}
        return api.post("/api/v1/guarantees/", body)

    pk = post(trader).json()["id"]
    answer = world.api(world.admin).write(
        "POST", f"guarantees/{pk}/accept/", {"confirmed": Check.values}
    )
    assert (answer["available"], answer["last_covered_date"]) == ("1000.00", "2027-03-31")
    assert post(rival, replaces=pk).json()["errors"][0]["field"] == "replaces"
    assert post(trader, replaces=pk, amount="2000").status_code == 201


def test_the_public_template_names_the_beneficiary_and_follows_its_details(world):
    public, path = world.api(), "guarantee-terms/template/"
    assert public.call("GET", path).status_code == 409
    bank = {"name": "House Bank", "address": "Bankweg 2", "bic": "hous lu ll"}
    world.api(world.admin).write("PUT", "guarantee-terms/bank/", bank)
    assert public.call("GET", path).status_code == 202
    queue.drain()
    text = pdf_text(public.call("GET", path).content)
    assert all(part in text for part in ("HOUSLULL", "Bankweg 2", "irrevocable", "first request"))
    Organisation.objects.filter(kind="platform").update(name="Renamed Platform")
    terms.keep_template_current()
    queue.drain()
    assert "Renamed Platform" in pdf_text(public.call("GET", path).content)
