import pytest

from participants.demo import company
from participants.organisations.operations import add_member
from portal.jobs import queue
from portal.notices.models import Notice
from tests.world import SCAN

IBAN = company(777, "", "CH", "")["iban"]


@pytest.fixture
def trader(world):
    return world.member("Trader")


def test_a_change_takes_effect_on_confirmation_which_is_due_in_seven_working_days(world, trader):
    api, admin = world.api(trader), world.api(world.admin)
    change = api.write("POST", "changes/", {"city": "Esch", "wanted_borders": ["it-ch"]})
    assert api.call("POST", "changes/", {"city": "Wiltz"}).json()["code"] == "change_pending"
    assert api.read("organisation/")["city"] == "Luxembourg"
    [item] = admin.read("work/")["results"]
    assert (item["rule"], item["due_at"]) == ("CH-IT Art. 8.5", "2027-01-20T17:00:00+01:00")
    admin.write("POST", f"changes/{change['id']}/confirm/")
    assert api.read("organisation/")["city"] == "Esch"
    assert "IT-CH" in Notice.objects.get(organisation=world.operator.organisation).body


def test_a_refused_or_withdrawn_change_changes_nothing(world, trader, mailoutbox):
    api, admin = world.api(trader), world.api(world.admin)
    path = f"changes/{api.write('POST', 'changes/', {'city': 'Esch'})['id']}/"
    admin.write("POST", f"{path}refuse/", {"reason": "The register says otherwise."})
    queue.drain()
    assert "The register says otherwise." in mailoutbox[-1].body
    path = f"changes/{api.write('POST', 'changes/', {'city': 'Esch'})['id']}/"
    api.write("POST", f"{path}withdraw/")
    assert admin.call("POST", f"{path}confirm/").json()["code"] == "already_decided"
    assert api.read("organisation/")["city"] == "Luxembourg"


def test_a_change_is_checked_like_an_application(world, trader):
    api = world.api(trader)
    wrong = {"eic": world.operator.organisation.eic, "street": "", "country": "it", "iban": IBAN}
    faults = api.call("POST", "changes/", wrong).json()["errors"]
    expected = {"eic", "street", "vat_number", "register_extract", "bank_proof"}
    assert {fault["field"] for fault in faults} == expected
    same = {"eic": trader.organisation.eic.lower()}
    assert api.call("POST", "changes/", same).json()["code"] == "no_change"


def test_a_new_bank_account_takes_two_admins_who_do_not_act_for_the_company(world, trader):
    api, admin = world.api(trader), world.api(world.admin)
    change = api.upload("changes/", iban=IBAN, bank_proof=SCAN.content).json()
    assert list(change["after"]) == ["iban"]
    assert Notice.objects.filter(topic="financial", subject__contains="new bank account").exists()
    path = f"changes/{change['id']}/confirm/"
    assert admin.write("POST", path)["status"] == "second"
    insider = world.colleague(world.admin, "platform_admin")
    add_member(organisation=trader.organisation, user=insider.user, roles=["bidder"])
    for client in (admin, world.api(insider)):
        assert client.call("POST", path).json()["code"] == "second_admin_needed"
    assert api.read("organisation/")["iban"] != IBAN
    world.api(world.colleague(world.admin, "platform_admin")).write("POST", path)
    assert api.read("organisation/")["iban"] == IBAN


def test_the_admin_corrects_details_at_once_but_no_bank_account(world, trader):
    admin, path = world.api(world.admin), f"members/{trader.organisation.eic}/"
    admin.write("POST", f"{path}changes/", {"tax_treatment": "outside_eu"})
    assert admin.read(path)["tax_treatment"] == "outside_eu"
    admin.write("POST", "changes/", {"name": "Renamed Platform"})
    assert admin.write("POST", "changes/", {"iban": IBAN})["status"] == "second"
    ours = admin.read("organisation/")
    assert (ours["name"], ours["iban"]) == ("Renamed Platform", world.admin.organisation.iban)


@pytest.mark.parametrize("part", ["company", "people", "contacts", "bank", "markets"])
def test_a_form_sent_back_untouched_is_no_change(world, trader, part):
    browser, path = world.browser(trader), f"/organisation/change/?part={part}"
    form = {field.name: field.value() or "" for field in browser.get(path).context["form"]}
    form.pop("wanted_borders", None)
    assert "Nothing differs" in browser.post(path, form).text


def test_a_member_has_twelve_working_days_to_supply_further_information(world, trader):
    api, admin = world.api(trader), world.api(world.admin)
    path = f"members/{trader.organisation.eic}/enquiries/"
    enquiry = admin.write("POST", path, {"question": "Your LEI, please."})
    for client in (api, admin):
        [item] = client.read("work/")["results"]
        assert item["due_at"] == "2027-01-27T17:00:00+01:00"
    assert world.api(world.member("Rival")).read("work/")["results"] == []
    api.write("POST", f"enquiries/{enquiry['id']}/answer/", {"answer": "We have none."})
    assert admin.read("work/")["results"] == []
    assert admin.read("enquiries/")["results"][0]["answer"] == "We have none."
