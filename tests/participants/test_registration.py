import pytest
from django.core.management import CommandError, call_command

from participants.demo import company
from participants.organisations.models import Organisation
from participants.organisations.queries import platform
from participants.organisations.roles import Kind
from participants.registration import decisions, operations
from participants.registration.dossier import Dossier
from participants.registration.models import WARRANTIES
from portal.errors import Conflict, Forbidden, Invalid
from portal.jobs import queue
from portal.markets.operations import create_market
from portal.notices import operations as notices
from portal.notices.models import Notice, Topic
from tests.world import SCAN, pdf_text

CHECKED = {"originals_checked": True}
NO = {"ground": "sanctions", "reason": "The owner is listed."}


def countersign(world, application):
    return decisions.countersign(actor=world.admin, application=application, **CHECKED)


def faults(answer):
    return {fault["field"]: fault["message"] for fault in answer["faults"]}


def test_a_program_goes_from_a_draft_to_an_agreement_in_force(world, mailoutbox):
    user = world.user()
    api, admin = world.api(user=user), world.api(world.admin)
    draft = api.write("POST", "applications/", {"name": "Applicant"})
    path = f"applications/{draft['id']}/"
    assert {"eic", "acer_code", "owners.0.name", "bank_proof", "warranties"} < set(faults(draft))
    assert api.call("POST", f"{path}agreements/").status_code == 400
    assert admin.call("GET", path).status_code == 404

    stated = world.particulars("Applicant", user, "IT")
    typed = {name: f" {stated[name][:4]} {stated[name][4:]}".lower() for name in ("eic", "iban")}
    choices = {"markets": [world.market.code], "wanted_borders": ["ch-it"]}
    rest = {"tax_treatment": "reverse_charge", "warranties": list(WARRANTIES)}
    api.write("PATCH", path, stated | typed | choices | rest)
    answer = api.upload(f"{path}documents/", register_extract=SCAN.content, bank_proof=SCAN.content)
    assert answer.json()["faults"] == []
    [agreement] = api.write("POST", f"{path}agreements/")["agreements"]
    pdf = f"agreements/{agreement['id']}/pdf/"
    assert api.call("GET", pdf).status_code == 202
    queue.drain()
    text = pdf_text(api.call("GET", pdf).content)
    for part in ("Participation agreement", stated["eic"], "CH-IT intraday", "Sole Shareholder"):
        assert part in text
    assert api.call("POST", f"{path}submit/").json()["code"] == "unsigned"
    assert api.upload(f"agreements/{agreement['id']}/signed/", file=SCAN.content).status_code == 200
    api.write("POST", f"{path}submit/")
    assert api.call("PATCH", path, {"city": "Roma"}).json()["code"] == "not_editable"

    [fault] = admin.call("POST", f"{path}countersign/", {}).json()["errors"]
    assert fault["field"] == "originals_checked"
    [agreement] = admin.write("POST", f"{path}countersign/", CHECKED)["agreements"]
    assert (agreement["status"], agreement["in_force_date"]) == ("in_force", "2027-01-11")
    member = api.read("organisation/")
    assert (member["status"], member["wanted_borders"]) == ("approved", ["CH-IT"])
    assert (member["eic"], member["tax_treatment"]) == (stated["eic"], "reverse_charge")
    queue.drain()
    [returned] = [mail for mail in mailoutbox if mail.attachments]
    assert "Countersigned on 11 Jan 2027" in pdf_text(returned.attachments[0].content)
    assert admin.call("POST", f"{path}refuse/", NO).json()["code"] == "already_decided"


def test_a_review_takes_seven_working_days_and_seven_more_after_an_answer(world):
    application, actor = world.application()
    admin, path = world.api(world.admin), f"applications/{application.pk}/"
    [item] = admin.read("work/")["results"]
    assert (item["title"], item["due_at"]) == ("Applicant", "2027-01-20T17:00:00+01:00")
    admin.write("POST", f"{path}ask/", {"reason": "A newer extract, please."})
    assert admin.read("work/")["results"] == []
    assert admin.call("POST", f"{path}countersign/", CHECKED).json()["code"] == "not_sent"
    world.clock.advance(days=4, hours=8)  # Friday, 18:00, which counts from Monday (Art. 53.5)
    answer = world.api(actor).upload(f"{path}submit/", message="Here.", file=SCAN.content).json()
    assert [entry["kind"] for entry in answer["history"]] == ["sent", "asked", "answered"]
    [item] = admin.read("work/")["results"]
    assert (item["rule"], item["due_at"]) == ("CH-IT Art. 6.2", "2027-01-27T17:00:00+01:00")


def test_a_draft_keeps_wrong_input_and_names_each_fault(world):
    draft, actor = world.draft()
    owner = {"name": "Owner", "birth_date": "31.12.1970", "nationality": "XX", "interest": ""}
    wrong = {
        "eic": "11XDISAM-------W",
        "iban": "LU00 123",
        "vat_number": "LU1",
        "email": "x",
        "acer_code": "A0001234X",
        "financial_phone": "20 00 00",
        "wanted_borders": ["XX-YY"],
        "warranties": list(WARRANTIES)[:3],
    }
    api, path = world.api(actor), f"applications/{draft.pk}/"
    answer = api.write("PATCH", path, {**wrong, "owners": [{}, owner]})
    of_owner = {f"owners.1.{key}" for key in ("birth_date", "nationality", "interest")}
    assert set(faults(answer)) == {*wrong, *of_owner}
    assert answer["details"]["iban"] == "LU00 123"
    assert "LU00 123" in world.browser(actor).get(draft.get_absolute_url()).text
    assert api.call("PATCH", path, {"ibna": "LU00"}).json()["errors"][0]["field"] == "ibna"


def test_a_wrong_file_is_refused_and_the_rest_of_the_step_is_kept(world, tmp_path):
    draft, actor = world.draft()
    (file := tmp_path / "proof.pdf").write_text("<html>")
    with file.open() as proof:
        form = {"bank_name": "Kept Bank", "bank_proof": proof}
        page = world.browser(actor).post(f"/applications/{draft.pk}/steps/bank/", form)
    assert "content is not PDF" in page.text
    draft.refresh_from_db()
    assert draft.data["bank_name"] == "Kept Bank"


def test_an_eic_belongs_to_the_first_that_sends_its_application(world):
    first, first_actor = world.draft("First")
    second, second_actor = world.draft("Second", eic=first.data["eic"].lower())
    world.send(second_actor, second)
    with pytest.raises(Invalid) as refusal:
        world.send(first_actor, first)
    assert [fault.code for fault in refusal.value.faults] == ["duplicate"]
    operations.withdraw(actor=second_actor, application=second)
    assert world.send(first_actor, first).status == "pending"


def test_a_bank_lies_in_the_eea_ch_uk_or_on_a_border(world):
    draft, _actor = world.draft(iban="ME25505000012345678951")
    assert "This account is in ME" in Dossier(draft).faults[0].message
    world.reverse_border.code = "IT-ME"
    world.reverse_border.save()
    assert Dossier(draft).faults == []
    assert Dossier(world.draft(iban="GB82 WEST 1234 5698 7654 32")[0]).faults == []


def test_changing_what_was_signed_needs_a_new_signature_and_a_new_document_does_not(world):
    application, actor = world.application()
    own = {"actor": actor, "application": application}
    decisions.ask_for_more(actor=world.admin, application=application, reason="Check the city.")
    operations.attach(**own, name="bank_proof", file=SCAN)
    same = operations.save_draft(**own, changes={"eic": application.data["eic"].lower()})
    assert Dossier(same).is_signed
    operations.save_draft(**own, changes={"city": "Esch"})
    with pytest.raises(Conflict, match="Sign and upload"):
        operations.submit(**own)


def test_a_refusal_names_its_ground_and_the_company_may_apply_again(world, mailoutbox):
    application, actor = world.application()
    admin, api = world.api(world.admin), world.api(actor)
    path = f"applications/{application.pk}/refuse/"
    assert api.call("POST", "applications/", {"name": "Twice"}).json()["code"] == "already_applied"
    assert admin.call("POST", path, {"reason": "No ground"}).status_code == 400
    assert admin.write("POST", path, NO)["agreements"] == []
    queue.drain()
    assert "Art. 13.1(e)" in mailoutbox[-1].body
    again = api.write("POST", "organisation/applications/")
    assert set(faults(again)) == {"warranties"}


def test_a_member_applies_for_another_company_and_then_acts_for_it(world):
    browser = world.browser(world.member("Parent"))
    page = browser.post("/apply/", {"name": "Subsidiary", "kind": "network_user"}, follow=True)
    assert "Application of Subsidiary" in page.text
    for path in ("/", "/organisation/"):
        assert browser.get(path).context["actor"].organisation.name == "Subsidiary"


def test_an_operator_joins_by_one_agreement_of_its_own(world, mailoutbox):
    application, actor = world.application("Grid", kind=Kind.SYSTEM_OPERATOR, acer_code="")
    [agreement] = Dossier(countersign(world, application)).agreements
    assert agreement.market is None
    queue.drain()
    text = pdf_text(world.api(actor).call("GET", f"agreements/{agreement.pk}/pdf/").content)
    assert "admits the company as a system operator" in text


def test_names_are_public_and_the_borders_operators_are_told(world):
    world.member("Other Grid", kind=Kind.SYSTEM_OPERATOR)
    application, _actor = world.application("Newcomer")

    def public():
        return {row["name"]: set(row) for row in world.api().read("participants/")["results"]}

    assert set(public()) == {"Grid Operator", "Other Grid"}
    countersign(world, application)
    assert public()["Newcomer"] == {"name", "kind", "country", "eic"}
    told = Notice.objects.filter(subject="New network user: Newcomer")
    assert [notice.organisation for notice in told] == [world.operator.organisation]


def test_a_member_bids_in_a_further_market_once_it_has_completed_what_is_missing(world):
    actor = world.member("Trader", market=world.market)
    market = create_market(actor=world.admin, code="second", name="Second")
    auction = world.auction(border=world.new_border("IT", "CH", market))
    with pytest.raises(Forbidden) as refusal:
        world.bid(actor, auction, (1, "1.00", 1))
    assert refusal.value.code == "no_agreement"

    draft = operations.apply_again(actor=actor)
    asked = set(Dossier(draft).fields)
    assert {"acer_code", "owners", "markets"} < asked
    assert not {"iban", "name", "register_extract"} & asked
    with pytest.raises(Invalid, match="notifies a change"):
        operations.save_draft(actor=actor, application=draft, changes={"iban": "LU00"})
    missing = {k: v for k, v in world.particulars("", actor.user).items() if k in asked}
    rest = {"markets": ["second"], "wanted_borders": ["IT-CH"], "warranties": list(WARRANTIES)}
    operations.save_draft(actor=actor, application=draft, changes=missing | rest)
    countersign(world, world.send(actor, draft))
    assert world.bid(actor, auction, (1, "1.00", 1)).version == 1
    assert Organisation.objects.get(name="Trader").acer_code == missing["acer_code"]


def test_a_terminated_company_applies_again_and_its_old_agreements_stay_ended(world):
    application, actor = world.application()
    countersign(world, application)
    Organisation.objects.filter(pk=actor.organisation_id).update(status="terminated")
    assert "Your application" not in world.browser(actor).get("/").text
    draft = operations.apply_again(actor=actor)
    choices = {"markets": [world.market.code], "warranties": list(WARRANTIES)}
    operations.save_draft(actor=actor, application=draft, changes=choices)
    for name in ("register_extract", "bank_proof"):
        operations.attach(actor=actor, application=draft, name=name, file=SCAN)
    assert world.send(actor, draft).organisation.status == "terminated"
    assert "Art. 13.1(b)" in world.browser(world.admin).get(draft.get_absolute_url()).text
    assert countersign(world, draft).organisation.is_approved
    agreements = world.api(actor).read("agreements/")["results"]
    assert [agreement["status"] for agreement in agreements] == ["in_force", "ended"]


def test_the_admin_takes_over_a_member_with_its_agreement_on_paper(world, mailoutbox):
    admin, details = world.api(world.admin), company(500, "Old Hand", "IT", "desk@old.example")
    paper = {"market": world.market.code, "in_force_date": "2019-05-01", "reference": "File 12"}
    body = {
        "kind": "network_user",
        "administrator": "desk@old.example",
        "details": details,
        **paper,
    }
    future = admin.call("POST", "existing-members/", {**body, "in_force_date": "2030-01-01"})
    assert future.json()["errors"][0]["field"] == "in_force_date"
    assert admin.write("POST", "existing-members/", body)["tax_treatment"] == "reverse_charge"
    again = admin.call("POST", f"members/{details['eic']}/agreements/", paper)
    assert again.json()["code"] == "already_in_force"
    world.browser().post("/accounts/password/reset/", {"email": "desk@old.example"})
    queue.drain()
    assert any("/password/reset/key/" in mail.body for mail in mailoutbox)


def test_a_notice_goes_to_the_contact_for_its_topic(world, mailoutbox):
    application, actor = world.application(financial_email="money@applicant.example")
    for topic in (Topic.FINANCIAL, Topic.GENERAL):
        notices.send(application.organisation, key=topic, subject="Test", body="", topic=topic)
    queue.drain()
    assert [mail.to for mail in mailoutbox[-2:]] == [
        ["money@applicant.example"],
        [actor.user.email],
    ]


def test_nobody_signs_in_before_verifying_the_address(world, client):
    password = "a long enough password"
    form = {"email": "new@tests.example", "password1": password, "password2": password}
    client.post("/accounts/signup/", form)
    client.post("/accounts/login/", {"login": form["email"], "password": password})
    assert client.get("/apply/").url.startswith("/accounts/login/")


def test_setup_founds_the_platform_once(db, client, capsys):
    details = company(1, "Platform", "LU", "admin@tests.example")
    with pytest.raises(CommandError, match="--iban"):
        call_command("setup", **{**details, "iban": "LU00"})
    call_command("setup", **details)
    password = capsys.readouterr().out.split("password ")[1].split()[0]
    client.post("/accounts/login/", {"login": details["email"], "password": password})
    assert "Enter the VAT rate" in client.get("/").text
    assert platform().name == "Platform"
    with pytest.raises(CommandError, match="already set up"):
        call_command("setup", **company(2, "Second", "LU", "second@tests.example"))
