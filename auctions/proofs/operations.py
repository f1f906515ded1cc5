import secrets
from collections.abc import Sequence
from datetime import datetime

from auctions.lifecycle.models import Auction
from auctions.proofs import formats, queries
from auctions.proofs.models import Commitment
from portal.keys import keyring


def commit(auctions: Sequence[Auction], now: datetime) -> None:
    """A step of closing, once the results are stored."""
    counted, commitments = queries.counted_in(auctions), []
    for auction in auctions:
        entries, size = counted[auction.pk]
        blanks = [secrets.token_bytes(formats.ENTRY_BYTES) for _ in range(size - len(entries))]
        packed = b"".join(sorted([*entries, *blanks]))
        commitment = Commitment(auction=auction, packed=packed, committed_at=now)
        commitment.signature = keyring.sign(commitment.statement)
        commitments.append(commitment)
    Commitment.objects.bulk_create(commitments)
