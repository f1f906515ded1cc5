from datetime import UTC

from django.db import models

from auctions.lifecycle.models import Auction
from auctions.proofs import formats
from portal.db import append_only
from portal.keys.signatures import Statement


class Commitment(models.Model):
    """Public: one salted hash for each bid set that counted, sorted, so that it names nobody."""

    auction = models.OneToOneField(Auction, models.PROTECT, primary_key=True, related_name="+")
    packed = models.BinaryField()
    committed_at = models.DateTimeField()
    signature = models.CharField(max_length=105)

    class Meta:
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"Commitment of {self.auction}"

    @property
    def entries(self) -> list[bytes]:
        packed, size = bytes(self.packed), formats.ENTRY_BYTES
        return [packed[start : start + size] for start in range(0, len(packed), size)]

    @property
    def statement(self) -> Statement:
        return {
            "type": formats.COMMITMENT,
            "auction": self.auction.code,
            "committed_at": self.committed_at.astimezone(UTC).isoformat(timespec="microseconds"),
            "entries": [entry.hex() for entry in self.entries],
        }
