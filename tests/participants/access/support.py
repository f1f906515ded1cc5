import base64
import ipaddress
import re
import time as real_time
from datetime import timedelta
from urllib.parse import quote

from allauth.mfa.totp.internal.auth import TOTP
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.twofactor import totp
from django.core import mail
from django.test import Client

from portal import time
from portal.audit.models import AuditEntry
from tests.world import PASSWORD

KEY = "A" * 32
PROXY_SECRET = "known to the proxy and the portal alone"


def code(key=KEY, *, steps_ahead=0):
    """What an authenticator app shows."""
    app = totp.TOTP(base64.b32decode(key), 6, hashes.SHA1(), 30)
    return app.generate(int(real_time.time()) + 30 * steps_ahead).decode()


def add_app(user):
    return TOTP.activate(user, KEY).instance


def give_password(user, client=None, password=PASSWORD, **options):
    client = client or Client()
    form = {"login": user.email, "password": password}
    client.answer = client.post("/accounts/login/", form, **options)
    return client


def sign_in(user):
    client = give_password(user)
    client.post("/accounts/2fa/authenticate/", {"code": code()})
    assert is_in(client)
    return client


def is_in(client):
    return client.get("/api/v1/me/").status_code == 200


def link_in_mail(address, path="/join/"):
    body = [message.body for message in mail.outbox if message.to == [address]][-1]
    return re.search(rf"{path}\S+", body)[0]


def logged(action):
    return list(AuditEntry.objects.filter(action=action).order_by("pk"))


def certificate(days=365):
    key = ec.generate_private_key(ec.SECP256R1())
    name = x509.Name.from_rfc4514_string("CN=Bidder,O=Trader")
    issuer = x509.Name.from_rfc4514_string("CN=Test Authority")
    start, end = time.now() - timedelta(days=1), time.now() + timedelta(days=days)
    builder = x509.CertificateBuilder(issuer, name, key.public_key(), 1, start, end)
    return builder.sign(key, hashes.SHA256())


def switch_certificates_on(settings):
    settings.TIELINE_PROXIES = [ipaddress.ip_network("127.0.0.1")]
    settings.TIELINE_CERTIFICATE_SECRET = PROXY_SECRET


def from_proxy(presented):
    """The headers that nginx adds."""
    return {
        "X-Proxy-Secret": PROXY_SECRET,
        "X-Client-Verify": "SUCCESS",
        "X-Client-Certificate": quote(presented.public_bytes(serialization.Encoding.PEM)),
    }
