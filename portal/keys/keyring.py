"""Private keys. Each is derived from TIELINE_SECRET_KEY, so the database never holds one."""

import base64
from functools import cache

from cryptography.fernet import Fernet, MultiFernet
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.kdf.hkdf import HKDF
from django.conf import settings

from portal.keys.signatures import Signer, Statement


def sign(statement: Statement) -> str:
    return _signer(settings.SECRET_KEY).sign(statement)


def signers() -> list[Signer]:
    """The one that signs now, then those of TIELINE_OTHER_SECRET_KEYS."""
    return [_signer(secret) for secret in _secrets()]


def cipher() -> MultiFernet:
    """Encrypts with the current secret, and decrypts with any."""
    keys = (base64.urlsafe_b64encode(_derive(secret, b"encryption")) for secret in _secrets())
    return MultiFernet([Fernet(key) for key in keys])


def _secrets() -> list[str]:
    return [settings.SECRET_KEY, *map(str, settings.SECRET_KEY_FALLBACKS)]


@cache
def _signer(secret: str) -> Signer:
    return Signer(_derive(secret, b"signing"))


def _derive(secret: str, purpose: bytes) -> bytes:
    return HKDF(SHA256(), length=32, salt=b"tieline", info=purpose).derive(secret.encode())
