from collections.abc import Iterator

from participants.ledger.models import Entry
from portal.keys.queries import verifier


def altered_entries() -> Iterator[str]:
    keys = verifier()
    for entry in Entry.objects.order_by("pk").iterator():
        if not keys.accepts(entry.statement, entry.signature):
            yield f"Ledger entry {entry.pk} ({entry.key}) is not as it was booked."
