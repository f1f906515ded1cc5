import pytest
from allauth.account.models import EmailAddress
from django.core import mail
from django.db import transaction
from django.test import Client

from participants.access import invitations, queries, users
from participants.access.models import Invitation
from participants.organisations.models import User
from participants.organisations.queries import memberships_of
from participants.organisations.roles import ROLES
from portal.errors import Forbidden
from portal.jobs import queue
from tests.participants.access.support import give_password, is_in, link_in_mail, logged
from tests.races import in_thread, until_done_or_blocked

NEW = "new@tests.example"
CHOSEN = {"password": "a long new phrase", "again": "a long new phrase"}


def invite(world, actor, email=NEW, roles=("bidder",)):
    answer = world.api(actor).write("POST", "invitations/", {"email": email, "roles": roles})
    queue.drain()
    link = link_in_mail(email.lower())
    assert link.split("/")[2] not in str([answer, *Invitation.objects.values()])
    return link


def test_each_kind_of_organisation_invites_with_its_own_roles(world):
    for admin in (world.admin, world.operator, world.bidder()):
        roles = [role.value for role in ROLES[admin.organisation.kind]]
        browser, email = Client(), f"New-{admin.pk}@tests.example"
        browser.post(invite(world, admin, email, roles), CHOSEN)
        me = browser.get("/api/v1/me/").json()
        assert (me["email"], me["roles"]) == (email.lower(), roles)
    body = {"email": NEW, "roles": ["platform_admin"]}
    assert world.api(admin).call("POST", "invitations/", body).status_code == 400


def test_a_link_works_once_for_seven_days_and_a_new_one_replaces_it(world):
    admin = world.bidder()
    first, second = invite(world, admin), invite(world, admin)
    assert Client().get(first).status_code == 410
    weak = Client().post(second, {"password": "short", "again": "short"})
    assert "too short" in weak.text
    assert Client().post(second, CHOSEN).status_code == 302
    assert Client().post(second, CHOSEN).status_code == 410
    late, declined = (invite(world, admin, f"{name}@tests.example") for name in ("late", "no"))
    Client().post(declined, {"decline": ""})
    assert Client().get(declined).status_code == 410
    world.clock.advance(days=7)
    assert Client().post(late, CHOSEN).status_code == 410


def test_a_link_does_not_open_an_account_that_exists(world):
    admin, other = world.bidder(), world.bidder("Other")
    link = invite(world, admin, other.user.email)
    for browser in (Client(), world.browser(world.operator)):
        assert "Sign in as" in browser.post(link, CHOSEN).text
    assert len(memberships_of(other.user)) == 1
    browser = world.browser(other)
    browser.post(link)
    assert browser.get("/api/v1/me/").json()["organisation"]["name"] == "Trader"
    assert len(world.api(other).read("me/organisations/")["results"]) == 2


def test_a_stranger_who_signed_up_with_the_address_gains_nothing(world):
    form = {"email": NEW, "password1": "the stranger's own", "password2": "the stranger's own"}
    Client().post("/accounts/signup/", form)
    Client().post(invite(world, world.bidder()), CHOSEN)
    user = User.objects.get(email=NEW)
    assert EmailAddress.objects.get(user=user).verified
    assert not is_in(give_password(user, password=form["password1"]))
    assert is_in(give_password(user, password=CHOSEN["password"]))


def test_removal_ends_logins_tokens_and_invitations_at_once(world):
    admin = world.bidder()
    leaver = world.colleague(admin, "user_admin")
    browser, api, link = world.browser(leaver), world.api(leaver), invite(world, leaver)
    assert is_in(browser)
    world.api(admin).write("DELETE", f"users/{leaver.user_id}/")
    assert (is_in(browser), is_in(api)) == (False, False)
    assert Client().get(link).status_code == 410
    assert logged("user.removed")[0].subject == leaver.user.email


def test_removal_leaves_the_persons_other_organisation_alone(world):
    admin, other = world.bidder(), world.bidder("Other")
    member = invitations.accept(
        secret=invite(world, admin, other.user.email).split("/")[2], user=other.user
    )
    here, there, api = world.browser(other), world.browser(other), world.api(other)
    here.post("/switch/", {"organisation": admin.organisation_id})
    assert is_in(there)
    users.remove_user(actor=admin, member=member)
    assert (is_in(here), is_in(there), is_in(api)) == (False, True, True)
    assert there.post("/switch/", {"organisation": admin.organisation_id}).status_code == 404


def test_the_last_administrator_stays(world):
    admin = world.bidder()
    api, path = world.api(admin), f"users/{admin.user_id}/"
    second = world.colleague(admin, "user_admin")
    world.api(world.admin).write("POST", f"people/{second.user_id}/suspend/", {"reason": "Lost"})
    for answer in (api.call("DELETE", path), api.call("PUT", path, {"roles": ["bidder"]})):
        assert answer.json()["code"] == "last_administrator"
    world.colleague(admin, "user_admin")
    assert api.write("PUT", path, {"roles": ["bidder"]})["roles"] == ["bidder"]


@pytest.mark.django_db(transaction=True)
def test_two_administrators_cannot_remove_each_other(world):
    first = world.bidder()
    second = world.colleague(first, "user_admin")
    with transaction.atomic():
        users.remove_user(actor=first, member=second)
        revenge = in_thread(lambda: users.remove_user(actor=second, member=first))
        until_done_or_blocked(revenge)
    assert isinstance(revenge.exception(), Forbidden)
    assert list(queries.administrators(first.organisation)) == [first]


def test_the_platform_rescues_a_company_in_the_open(world):
    lost, api = world.bidder(), world.api(world.admin)
    path = f"members/{lost.organisation.eic}/administrator/"
    own = {"email": world.admin.user.email, "reason": "Curious"}
    assert api.call("POST", path, own).status_code == 400
    api.write("POST", path, {"email": NEW, "reason": "The director's letter"})
    queue.drain()
    told = [message.body for message in mail.outbox if lost.user.email in message.to]
    assert "The director's letter" in told[-1]
    browser = Client()
    browser.post(link_in_mail(NEW), CHOSEN)
    browser.post(f"/users/{lost.user_id}/remove/")
    assert [member.user.email for member in queries.users(lost.organisation)] == [NEW]


def test_an_administrator_revokes_a_users_tokens(world):
    admin = world.bidder()
    member = world.colleague(admin, "bidder")
    robot, api = world.api(member), world.api(admin)
    api.write("DELETE", f"users/{member.user_id}/tokens/")
    assert (is_in(robot), is_in(api)) == (False, True)
