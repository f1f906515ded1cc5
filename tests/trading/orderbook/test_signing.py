import base64
from datetime import timedelta

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, ed25519, padding, rsa

from participants.access import blocking, certificates
from portal import time
from portal.api.models import StoredAnswer
from tests.participants.access import support as access
from tests.trading.orderbook.support import Floor, body
from tests.world import PASSWORD
from trading.orderbook.models import Signature

KEYS = {
    "ecdsa": (lambda: ec.generate_private_key(ec.SECP256R1()), [ec.ECDSA(hashes.SHA256())]),
    "rsa": (lambda: rsa.generate_private_key(65537, 2048), [padding.PKCS1v15(), hashes.SHA256()]),
    "ed25519": (ed25519.Ed25519PrivateKey.generate, []),
}


class Card:
    def __init__(self, user, kind="ecdsa"):
        make, self.scheme = KEYS[kind]
        self.key, name, day = make(), x509.Name.from_rfc4514_string("CN=Trader"), timedelta(days=1)
        builder = x509.CertificateBuilder(
            name, name, self.key.public_key(), 1, time.now() - day, time.now() + day
        )
        self.certificate = builder.sign(self.key, hashes.SHA256() if self.scheme else None)
        self.registered = certificates.register(user=user, presented=self.certificate)

    def answer(self, challenge):
        return {
            "challenge": challenge,
            "certificate": self.certificate.public_bytes(serialization.Encoding.PEM).decode(),
            "signature": base64.b64encode(self.key.sign(challenge.encode(), *self.scheme)).decode(),
        }


def route(floor, name):
    return f"order-book/sessions/{floor.session.pk}/{name}/"


def may_order(api):
    response = api.call("POST", "order-book/orders/", body())
    assert response.status_code == 201 or response.json()["code"] == "not_signed"
    return response.status_code == 201


@pytest.mark.parametrize("kind", KEYS)
def test_one_signed_challenge_authorises_that_users_orders_until_blocked(world, floor, kind):
    trader = world.bidder("Énergie")
    api, card = world.api(trader), Card(trader.user, kind)
    assert not may_order(api)
    proof = card.answer(api.read(route(floor, "challenge"))["challenge"])
    for _again in range(2):
        api.write("POST", route(floor, "signature"), proof)
    assert Signature.objects.get().proof["signature"] == proof["signature"]
    world.clock.advance(hours=6)
    assert may_order(api)
    assert not may_order(world.api(world.colleague(trader, "bidder")))
    blocking.retire_certificate(certificate=card.registered)
    assert not may_order(world.api(trader))


def test_a_challenge_must_be_fresh_ones_own_and_signed_with_ones_own_key(world, floor):
    trader, other = world.bidder(), world.bidder("Other")
    api, card, others_card = world.api(trader), Card(trader.user), Card(other.user)
    challenge = api.read(route(floor, "challenge"))["challenge"]
    proof = card.answer(challenge)

    def refusal(sent):
        problem = api.call("POST", route(floor, "signature"), sent).json()
        return problem["errors"][0]["code"] if problem.get("errors") else problem["code"]

    forged = others_card.answer(challenge)
    assert refusal(forged) == "certificate_refused"
    assert refusal(proof | {"signature": forged["signature"]}) == "bad_signature"
    assert refusal(proof | {"signature": "not Base64 é"}) == "bad_signature"
    assert refusal(proof | {"certificate": "nothing"}) == "invalid"
    assert refusal({"challenge": challenge}) == "invalid"
    others_challenge = world.api(other).read(route(floor, "challenge"))["challenge"]
    assert refusal(card.answer(others_challenge)) == "unknown_challenge"
    world.clock.advance(minutes=11)
    assert refusal(proof) == "challenge_expired"
    assert not Signature.objects.exists()


def test_a_password_signs_only_where_the_market_allows_it(world, floor):
    api = world.api(world.bidder())
    response = api.call("POST", route(floor, "signature"), {"password": PASSWORD})
    assert response.json()["code"] == "password_not_allowed"


def test_a_password_is_checked_limited_and_never_stored(world):
    floor = Floor(world, allows_password=True)
    api, guesser = world.api(world.bidder()), world.api(world.bidder("Forgetful"))
    path, key = route(floor, "signature"), {"headers": {"Idempotency-Key": "sign"}}
    api.write("POST", path, {"password": PASSWORD}, **key)
    assert api.read(path)["method"] == "password"
    assert may_order(api)
    assert not StoredAnswer.objects.exists()
    tries = [guesser.call("POST", path, {"password": "wrong"}).status_code for _try in range(6)]
    assert tries == [400] * 5 + [403]


def test_the_browsers_client_certificate_signs(world, floor, settings):
    access.switch_certificates_on(settings)
    trader = world.bidder()
    browser, page = world.browser(trader), f"/{route(floor, 'sign')}"
    assert "presented no certificate" in browser.post(page, {"method": "certificate"}).text
    headers = access.from_proxy(Card(trader.user).certificate)
    assert browser.post(page, {"method": "certificate"}, headers=headers).status_code == 302
    assert may_order(world.api(trader))


@pytest.mark.parametrize("credential", ["", "5", "[]", "{}", '{"id": 1, "response": {}}', "{"])
def test_a_broken_passkey_answer_is_refused(world, floor, credential):
    browser, page = world.browser(world.bidder()), f"/{route(floor, 'sign')}"
    challenge = browser.get(page).context["challenge"]
    form = {"method": "passkey", "challenge": challenge, "credential": credential}
    assert browser.post(page, form).context["form"].errors
    assert not Signature.objects.exists()
