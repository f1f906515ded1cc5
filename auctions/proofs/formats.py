"""What the portal and the offline check must agree on. `docs/proofs.md` describes it."""

import hashlib
from typing import Any

import msgspec

from portal.keys.signatures import Statement, canonical

RECEIPT = "tieline-receipt-1"
COMMITMENT = "tieline-commitment-1"
ENTRY_BYTES = 32


def entry_of(receipt: Statement) -> bytes:
    """What stands for a set in a commitment. The receipt's salt keeps rivals from guessing it."""
    return hashlib.sha256(canonical(receipt)).digest()


def unpacked(packed: bytes, encoding: str) -> Any:
    return msgspec.json.decode(packed) if encoding == "json" else msgspec.msgpack.decode(packed)


def digest_of(bids: Any, encoding: str) -> str:
    packed = msgspec.json.encode(bids) if encoding == "json" else msgspec.msgpack.encode(bids)
    return hashlib.sha256(packed).hexdigest()
