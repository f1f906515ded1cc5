import base64
import io
import ipaddress

import pytest
from allauth.mfa.recovery_codes.internal.auth import RecoveryCodes
from cryptography.hazmat.primitives.serialization import Encoding
from django.core.management import call_command
from django.test import Client

from participants.access import certificates, proxy
from participants.access.tokens import create_token
from portal.errors import Conflict, Forbidden
from portal.jobs import queue
from tests.participants.access import support
from tests.participants.access.support import add_app, give_password, is_in, logged, sign_in
from tests.world import PASSWORD

LOST = {"reason": "Reported lost"}


@pytest.fixture
def trader(world, settings):
    """From here on a second factor is required. The platform's administrator has one."""
    trader = world.bidder()
    add_app(world.admin.user)
    settings.TIELINE_REQUIRE_MFA = True
    return trader


def present(presented, changes=None, **options):
    browser = Client()
    headers = support.from_proxy(presented) | (changes or {})
    browser.answer = browser.post("/certificates/sign-in/", headers=headers, **options)
    return browser


def test_a_password_alone_opens_nothing_and_makes_no_token(trader):
    browser = give_password(trader.user)
    for path in ("/", "/tokens/", "/users/"):
        assert browser.get(path).url == "/accounts/2fa/"
    assert browser.post("/api/v1/tokens/").json()["code"] == "mfa_required"
    with pytest.raises(Forbidden):
        create_token(user=trader.user, actor=trader, name="Robot", days=1)


def test_a_login_from_before_the_second_factor_does_not_profit_from_it(trader):
    earlier = give_password(trader.user)
    add_app(trader.user)
    assert not is_in(earlier)
    assert earlier.get("/accounts/2fa/webauthn/add/").url.startswith("/accounts/login/")


def test_a_recovery_code_works_once(trader):
    add_app(trader.user)
    code = RecoveryCodes.activate(trader.user).get_unused_codes()[0]
    for works in (True, False):
        browser = give_password(trader.user)
        browser.post("/accounts/2fa/authenticate/", {"code": code})
        assert is_in(browser) == works
    assert logged("user.signed_in")[-1].details["method"] == "recovery_codes"
    assert logged("user.sign_in_failed")[-1].details["method"] == "code"


def test_whoever_removes_their_last_factor_must_set_up_another(trader):
    add_app(trader.user)
    browser = sign_in(trader.user)
    browser.post("/accounts/2fa/totp/deactivate/")
    assert browser.get("/").url == "/accounts/2fa/"


def test_five_wrong_passwords_stop_an_account_from_any_address_and_are_logged(world):
    user = world.bidder().user
    for number in range(5):
        place = {"REMOTE_ADDR": f"192.0.2.{number}", "HTTP_HOST": f"localhost:{8000 + number}"}
        give_password(user, password="wrong", **place)
    for _try in range(2):
        assert "Too many failed" in give_password(user).answer.text
    addresses = [entry.details["address"] for entry in logged("user.sign_in_failed")]
    assert addresses == [f"192.0.2.{number}" for number in range(5)]
    assert len(logged("user.sign_in_limited")) == 1


def test_five_wrong_codes_stop_the_right_one(trader):
    add_app(trader.user)
    browser = give_password(trader.user)
    for code in ["wrong"] * 5 + [support.code()]:
        answer = browser.post("/accounts/2fa/authenticate/", {"code": code})
    assert "Too many failed" in answer.text


def test_behind_the_proxy_one_clients_failures_do_not_stop_another(world, settings):
    settings.TIELINE_PROXIES = [ipaddress.ip_network("127.0.0.1")]
    for number in range(10):
        form = {"login": f"nobody-{number}@tests.example", "password": PASSWORD}
        Client().post("/accounts/login/", form, HTTP_X_FORWARDED_FOR=f"10.0.0.{number}, 192.0.2.1")
    user = world.admin.user
    assert not is_in(give_password(user, HTTP_X_FORWARDED_FOR="192.0.2.1"))
    assert is_in(give_password(user, HTTP_X_FORWARDED_FOR="192.0.2.2"))


@pytest.mark.parametrize(
    ("peer", "forwarded", "client"),
    [
        ("192.0.2.9", "192.0.2.1", "192.0.2.9"),
        ("10.0.0.1", "192.0.2.66, 192.0.2.1:4711, 10.0.0.2", "192.0.2.1"),
        ("::ffff:10.0.0.1", "[2001:db8::1]:443", "2001:db8::1"),
        ("10.0.0.1", "192.0.2.66, nonsense", "10.0.0.1"),
    ],
)
def test_only_our_proxies_may_name_the_client(rf, settings, peer, forwarded, client):
    settings.TIELINE_PROXIES = [ipaddress.ip_network("10.0.0.0/24")]
    request = rf.get("/", REMOTE_ADDR=peer, HTTP_X_FORWARDED_FOR=forwarded)
    assert proxy.client_address(request) == client


def test_a_registered_certificate_signs_in_until_it_expires(world, trader, settings):
    support.switch_certificates_on(settings)
    presented = support.certificate(days=30)
    assert not is_in(present(presented))
    browser = give_password(trader.user)
    browser.post("/certificates/add/", headers=support.from_proxy(presented))
    assert is_in(browser)
    der = base64.b64encode(presented.public_bytes(Encoding.DER)).decode()
    assert is_in(present(presented))
    assert is_in(present(presented, {"X-Client-Certificate": der}))
    assert (
        "only second factor"
        in browser.post(f"/certificates/{certificates.registered(presented).pk}/block/").text
    )
    assert is_in(present(presented))
    world.clock.advance(days=30)
    assert not is_in(present(presented))
    assert give_password(trader.user).get("/accounts/2fa/").url.startswith("/accounts/login/")


def test_sending_the_header_signs_nobody_in(trader, settings):
    presented = support.certificate()
    certificates.register(user=trader.user, presented=presented)
    assert present(presented).answer.status_code == 404  # off by default
    support.switch_certificates_on(settings)
    assert not is_in(present(presented, REMOTE_ADDR="192.0.2.1", HTTP_X_FORWARDED_FOR="127.0.0.1"))
    for change in (
        {"X-Proxy-Secret": ""},
        {"X-Proxy-Secret": "a guess"},
        {"X-Client-Verify": "NONE"},
        {"X-Client-Certificate": "-----BEGIN é"},
        {"X-Client-Certificate": "AAAA"},
    ):
        assert not is_in(present(presented, change))
    assert len(logged("user.sign_in_failed")) == 6
    assert present(presented, {"X-Proxy-Secret": ""}).answer.status_code == 429
    assert is_in(present(presented))


def test_a_blocked_certificate_is_out_at_once_and_for_good(world, trader, settings):
    support.switch_certificates_on(settings)
    add_app(trader.user)
    presented = support.certificate()
    lost = certificates.register(user=trader.user, presented=presented)
    browser, robot = present(presented), world.api(trader)
    assert is_in(browser)
    path = f"people/{trader.user_id}/certificates/{lost.pk}/block/"
    world.api(world.admin).write("POST", path, {**LOST, "keep_tokens": True})
    assert (is_in(browser), is_in(present(presented)), is_in(robot)) == (False, False, True)
    with pytest.raises(Conflict, match="blocked for good"):
        certificates.register(user=trader.user, presented=presented)
    sign_in(trader.user)


def test_blocking_the_only_device_locks_the_account_until_it_is_reset(world, trader):
    device, api = add_app(trader.user), world.api(world.admin)
    browser, robot, path = sign_in(trader.user), world.api(trader), f"people/{trader.user_id}"
    person = api.write("POST", f"{path}/devices/{device.pk}/block/", LOST)
    assert (person["active"], is_in(browser), is_in(robot)) == (False, False, False)
    assert give_password(trader.user).answer.url == "/accounts/inactive/"
    assert api.call("POST", f"{path}/restore/", LOST).json()["code"] == "reset_needed"
    api.write("POST", f"{path}/reset/", {"reason": "Called back"})
    assert "not correct" in give_password(trader.user).answer.text
    Client().post("/accounts/password/reset/", {"email": trader.user.email})
    queue.drain()
    url = browser.get(support.link_in_mail(trader.user.email, "/accounts/password/reset/key/")).url
    browser.post(url, {"password1": "a long new phrase", "password2": "a long new phrase"})
    assert give_password(trader.user, password="a long new phrase").get("/").url == "/accounts/2fa/"
    entry = logged("user.factors_reset")[0]
    assert (entry.user, entry.organisation) == (world.admin.user.email, trader.organisation)


def test_suspension_stops_even_kept_tokens_until_access_is_restored(world, trader):
    add_app(trader.user)
    robot, api = world.api(trader), world.api(world.admin)
    api.write("POST", f"people/{trader.user_id}/suspend/", {**LOST, "keep_tokens": True})
    assert not is_in(robot)
    found = api.read("people/?active=0&search=trader")["results"]
    assert [person["email"] for person in found] == [trader.user.email]
    api.write("POST", f"people/{trader.user_id}/restore/", {"reason": "Found again"})
    assert is_in(robot)


def test_the_only_platform_administrator_is_reset_by_command(world, trader):
    api, user = world.api(world.admin), world.admin.user
    assert api.call("POST", f"people/{user.pk}/reset/", LOST).json()["code"] == "own_account"
    call_command("reset_mfa", user.email, reason="Lost phone", stdout=io.StringIO())
    user.refresh_from_db()
    assert (is_in(api), user.has_usable_password()) == (False, False)
