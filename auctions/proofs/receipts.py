"""The signed receipt of a bid set. Signing costs a bid no query."""

import secrets
from datetime import UTC
from typing import Any, ClassVar

from django.db import models

from auctions.proofs import formats
from portal.keys import keyring
from portal.keys.signatures import Statement


class Receipted(models.Model):
    salt = models.CharField(max_length=32)
    signature = models.CharField(max_length=105)

    encoding: ClassVar[str]  # of `packed`

    class Meta:
        abstract = True

    @property
    def statement(self) -> Statement:
        """Stored signatures depend on these names and forms."""
        own: Any = self
        return {
            "type": formats.RECEIPT,
            "receipt": own.receipt,
            "auction": own.auction.code,
            "round": own.round,
            "version": own.version,
            "registered_at": own.registered_at.astimezone(UTC).isoformat(timespec="microseconds"),
            "bid_count": own.bid_count,
            "encoding": self.encoding,
            "digest": own.digest,
            "salt": self.salt,
        }

    @property
    def signed_receipt(self) -> dict[str, Any]:
        return {**self.statement, "signature": self.signature}

    def sign(self) -> None:
        """Once every other field is set."""
        self.salt = secrets.token_hex(16)
        self.signature = keyring.sign(self.statement)
