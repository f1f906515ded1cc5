from collections.abc import Iterator

from django.db.models import Sum

from participants.ledger.models import Entry, Total
from portal.keys.queries import verifier


def altered_entries() -> Iterator[str]:
    keys = verifier()
    for entry in Entry.objects.order_by("pk").iterator():
        if not keys.accepts(entry.statement, entry.signature):
            yield f"Ledger entry {entry.pk} ({entry.key}) is not as it was booked."


def differing_totals() -> Iterator[str]:
    key = ("organisation", "currency", "debit", "credit", "tax_month")
    summed = Entry.objects.values_list(*key).annotate(Sum("amount"))
    kept = Total.objects.values_list(*key, "amount")
    differing = summed.difference(kept).union(kept.difference(summed))  # in one snapshot
    for organisation, currency in sorted({row[:2] for row in differing}):
        yield f"The {currency} entries of organisation {organisation} do not add up to its totals."
