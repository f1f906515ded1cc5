"""Ed25519 signatures over JSON objects. No Django: a bidder checks them offline."""

import base64
import hashlib
import json
from collections.abc import Iterable, Mapping
from typing import Any

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

# Text, whole numbers, and lists of them. Its `type` keeps a signature from serving two purposes.
Statement = Mapping[str, Any]


def canonical(statement: Statement) -> bytes:
    return json.dumps(statement, sort_keys=True, separators=(",", ":")).encode()


def key_id(public_key: str) -> str:
    return hashlib.sha256(base64.b64decode(public_key)).hexdigest()[:16]


def signer_of(signature: str) -> str:
    return signature.partition(".")[0]


class Signer:
    def __init__(self, seed: bytes) -> None:
        self._key = Ed25519PrivateKey.from_private_bytes(seed)
        self.public_key = base64.b64encode(self._key.public_key().public_bytes_raw()).decode()
        self.id = key_id(self.public_key)

    def sign(self, statement: Statement) -> str:
        """The key's id, a full stop, and the signature in base64."""
        return f"{self.id}.{base64.b64encode(self._key.sign(canonical(statement))).decode()}"


class Verifier:
    """Raises `ValueError` for what is no public key."""

    def __init__(self, public_keys: Iterable[str]) -> None:
        self.keys = {
            key_id(key): Ed25519PublicKey.from_public_bytes(base64.b64decode(key))
            for key in public_keys
        }

    def accepts(self, statement: Statement, signature: str) -> bool:
        signer, _, value = signature.partition(".")
        try:
            self.keys[signer].verify(base64.b64decode(value, validate=True), canonical(statement))
        except (KeyError, ValueError, InvalidSignature):
            return False
        return True
