"""The portal's AS4 key, and its partners' certificates."""

import functools
from collections.abc import Iterable
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.hazmat.primitives.serialization import (
    Encoding,
    NoEncryption,
    PrivateFormat,
    pkcs12,
)
from django.conf import settings
from django.utils.translation import gettext as _

from interchange.as4 import process
from portal.errors import Conflict, Invalid

MAX_CERTIFICATES = 3
MAX_PEM = 20_000
MIN_BITS = 2048


class Key(NamedTuple):
    pem: str  # the private key and the certificate
    certificate: x509.Certificate

    def __repr__(self) -> str:
        return f"Key({fingerprint(self.certificate)})"


class Facts(NamedTuple):
    subject: str
    fingerprint: str
    valid_until: datetime


@functools.lru_cache(4)
def load(path: str, passphrase: str = "") -> Key:
    password = passphrase.encode() or None
    key, certificate, _chain = pkcs12.load_key_and_certificates(Path(path).read_bytes(), password)
    if not (isinstance(key, rsa.RSAPrivateKey) and certificate):
        raise ValueError("It needs an RSA key and its certificate.")
    secret = key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption()).decode()
    return Key(secret + as_pem([certificate]), certificate)


def own() -> Key:
    """Raises `Conflict`, with the reason, on a portal that has no AS4."""
    if not process.is_installed():
        reason = _("AS4 is not installed on this portal.")
    elif not settings.TIELINE_AS4_KEY:
        reason = _("This portal has no AS4 key yet.")
    else:
        try:
            return load(settings.TIELINE_AS4_KEY, settings.TIELINE_AS4_PASSPHRASE)
        except (OSError, ValueError):
            reason = _("This portal's AS4 key cannot be opened, or is not an RSA key.")
    raise Conflict(reason, code="as4_unavailable")


def as_pem(certificates: Iterable[x509.Certificate]) -> str:
    return "".join(each.public_bytes(Encoding.PEM).decode() for each in certificates)


def from_pem(pem: str) -> list[x509.Certificate]:
    return x509.load_pem_x509_certificates(pem.encode())


def fingerprint(certificate: x509.Certificate) -> str:
    return certificate.fingerprint(hashes.SHA256()).hex(":").upper()


def facts(certificate: x509.Certificate) -> Facts:
    subject = certificate.subject.rfc4514_string()
    return Facts(subject, fingerprint(certificate), certificate.not_valid_after_utc)


def valid_at(pem: str, now: datetime) -> str:
    found = from_pem(pem)
    return as_pem(c for c in found if c.not_valid_before_utc <= now <= c.not_valid_after_utc)


def clean(text: str, now: datetime) -> str:
    """A partner's certificates as PEM, with nothing else."""

    def refusal(message: str) -> Invalid:
        return Invalid.at("certificates", message)

    if "PRIVATE KEY" in text:
        raise refusal(_("This holds a private key. Give the certificate alone."))
    try:
        certificates = from_pem(text) if len(text) <= MAX_PEM else []
        public_keys = [each.public_key() for each in certificates]
        names = [facts(each).subject for each in certificates]
    except (ValueError, UnsupportedAlgorithm, x509.InvalidVersion):
        certificates = []
    if not 0 < len(certificates) <= MAX_CERTIFICATES:
        message = _("Give 1 to %d certificates in PEM form, from BEGIN to END CERTIFICATE.")
        raise refusal(message % MAX_CERTIFICATES)
    for name, key in zip(names, public_keys, strict=True):
        if not isinstance(key, rsa.RSAPublicKey) or key.key_size < MIN_BITS:
            message = _("%(name)s needs an RSA key of at least %(bits)d bits.")
            raise refusal(message % {"name": name, "bits": MIN_BITS})
    if not valid_at(pem := as_pem(certificates), now):
        raise refusal(_("None of these certificates is valid today."))
    return pem
