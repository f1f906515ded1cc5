import os
import subprocess
import sys
from datetime import timedelta

import pytest
import time_machine
from allauth.mfa.models import Authenticator
from allauth.mfa.recovery_codes.internal.auth import RecoveryCodes
from cryptography.hazmat.primitives.serialization import Encoding
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.core.management import CommandError, call_command
from django.utils import timezone

from participants.access import certificates
from participants.access.models import ApiToken
from portal.errors import Forbidden
from tests.participants.access.support import KEY, add_app, certificate, is_in, sign_in
from tests.participants.access.test_tokens import bearer
from tests.signing import Authority


def test_the_production_settings_pass_djangos_deployment_check():
    production = {
        "DJANGO_SETTINGS_MODULE": "portal.settings",
        "TIELINE_SECRET_KEY": "0123456789abcdef" * 4,
        "TIELINE_URL": "https://auctions.example.org",
    }
    command = [sys.executable, "-m", "portal.cli", "check", "--deploy", "--fail-level=WARNING"]
    done = subprocess.run(command, env=os.environ | production, capture_output=True, text=True)
    assert "no issues (0 silenced)" in done.stdout, done.stderr


def test_second_factors_are_stored_encrypted_and_survive_a_new_secret(world, settings):
    user = world.bidder().user
    add_app(user)
    codes = RecoveryCodes.activate(user).generate_codes()
    assert KEY not in str(list(Authenticator.objects.values()))
    former, settings.SECRET_KEY = settings.SECRET_KEY, "another secret " * 4
    with pytest.raises(CommandError, match="Second factors: 2 cannot be read"):
        call_command("rekey")
    settings.SECRET_KEY_FALLBACKS = [former]
    call_command("rekey")
    settings.SECRET_KEY_FALLBACKS = []
    sign_in(user)
    assert RecoveryCodes.activate(user).generate_codes() == codes


def test_a_token_made_by_a_token_ends_with_it(world):
    api = world.api(world.bidder())
    first = ApiToken.objects.get()
    child = bearer(api.write("POST", "tokens/", {"name": "Child", "days": 366}))
    grandchild = bearer(child.write("POST", "tokens/", {"name": "Grandchild", "days": 366}))
    assert set(ApiToken.objects.values_list("expiry", flat=True)) == {first.expiry}
    api.write("DELETE", f"tokens/{first.token_key}/")
    assert grandchild.call("GET", "me/").status_code == 401


def test_a_login_ends_after_twelve_hours_however_its_session_changes(world):
    browser, start = world.browser(world.bidder()), timezone.now()
    with time_machine.travel(start + timedelta(hours=11)):
        session = browser.session
        session["changed"] = True
        session.save()
        assert is_in(browser)
    with time_machine.travel(start + timedelta(hours=12, minutes=1)):
        assert not is_in(browser)


def test_a_password_is_not_the_portals_name_or_the_users_address(world):
    user = world.user("marketdesk")
    for password in ("Tieline-2027!!", "marketdesk2027", "AuctionTrader123"):
        with pytest.raises(ValidationError, match="anybody would try"):
            validate_password(password, user)
    validate_password("no auction on wet Sundays", user)


def test_a_revoked_certificate_signs_nobody_in_nor_does_one_whose_list_is_stale(
    world, settings, tmp_path
):
    user, presented, issuer = world.user(), certificate(), Authority("Test Authority")
    certificates.register(user=user, presented=presented)
    settings.TIELINE_REVOCATION_LISTS = str(tmp_path)

    def keep(*lists):
        (tmp_path / "all.pem").write_bytes(b"".join(e.public_bytes(Encoding.PEM) for e in lists))

    anothers = Authority().revocation_list(presented.serial_number)
    keep(anothers, issuer.revocation_list(99))
    assert certificates.holder(presented) == user
    for lists, words in [
        ((anothers, issuer.revocation_list(presented.serial_number)), "has revoked"),
        ((issuer.revocation_list(days=-1),), "out of date"),
        ((), "cannot read"),
    ]:
        keep(*lists)
        with pytest.raises(Forbidden, match=words):
            certificates.holder(presented)
