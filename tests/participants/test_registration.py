import pytest
from django.core.management import CommandError, call_command

from participants.demo import company
from participants.organisations.queries import platform
from portal.jobs import queue


@pytest.fixture
def applicant(world):
    user = world.user()
    return world.api(user=user), world.details("Applicant", user)


def test_an_application_waits_seven_working_days_in_the_queue_and_is_approved(world, applicant):
    api, details = applicant
    application = api.write("POST", "applications/", details)
    admin = world.api(world.admin)
    [item] = admin.read("work/")["results"]
    assert (item["title"], item["due_at"]) == ("Applicant", "2027-01-20T17:00:00+01:00")
    admin.write("POST", f"applications/{application['id']}/approve/", {})
    assert api.read("me/")["organisation"]["status"] == "approved"
    assert admin.read("work/")["results"] == []
    again = admin.call("POST", f"applications/{application['id']}/refuse/", {"reason": "No"})
    assert again.status_code == 409


def test_a_refusal_gives_its_reason_and_the_company_may_apply_again(world, applicant, mailoutbox):
    api, details = applicant
    path = f"applications/{api.write('POST', 'applications/', details)['id']}/refuse/"
    assert api.call("POST", "applications/", details).json()["code"] == "already_applied"
    assert world.api(world.admin).call("POST", path, {"reason": " "}).status_code == 400
    world.api(world.admin).write("POST", path, {"reason": "The name is not the registered one."})
    queue.drain()
    assert "not the registered one" in mailoutbox[-1].body
    assert api.write("POST", "applications/", {**details, "name": "Right"})["status"] == "pending"


def test_every_faulty_detail_is_named_and_nothing_is_stored(applicant):
    api, details = applicant
    wrong = {"eic": "11XDISAM-------W", "iban": "LU00 123", "vat_number": "LU1", "email": "x"}
    faults = api.call("POST", "applications/", {**details, **wrong}).json()["errors"]
    assert {fault["field"] for fault in faults} == set(wrong)
    assert api.read("me/")["organisation"] is None


def test_an_eic_belongs_to_one_organisation(world, applicant):
    api, details = applicant
    taken = {**details, "eic": world.operator.organisation.eic.lower()}
    assert api.call("POST", "applications/", taken).json()["errors"][0]["code"] == "duplicate"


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
