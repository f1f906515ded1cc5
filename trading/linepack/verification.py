"""Every version of every gas day, allocated again and held against the ledger."""

from collections.abc import Iterator

from participants.ledger.models import Entry
from trading.linepack import allocating, queries
from trading.linepack.models import Day

_ENTRY = ("organisation_id", "creditor_id", "key", "debit", "credit", "amount", "currency")


def differing_days() -> Iterator[str]:
    for day in Day.objects.select_related("corrects").iterator(chunk_size=200):
        rows = list(queries.allocations_of(day))
        due = [(a.requested, a.volume, a.unit_fee, a.fee) for a in allocating.clear(day, rows)]
        if due != [(row.requested, row.volume, row.unit_fee, row.fee) for row in rows]:
            yield f"{day}: the allocations do not follow from the inputs."
        earlier = queries.allocations_of(day.corrects) if day.corrects else ()
        before = {row.organisation_id: row for row in earlier}
        entries = allocating.entries(day, allocating.changes(rows, before), before)
        booked = Entry.objects.filter(reference=str(day), key__startswith=allocating.KEY)
        if {tuple(getattr(entry, name) for name in _ENTRY) for entry in entries} != set(
            booked.values_list(*_ENTRY)
        ):
            yield f"{day}: the money ledger does not match it."
