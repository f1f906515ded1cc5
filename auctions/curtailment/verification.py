"""Every curtailment again, against both ledgers."""

from collections.abc import Iterator

from auctions.curtailment import booking
from auctions.curtailment.models import Curtailment, Cut
from auctions.rights.models import Holding, Kind
from participants.ledger.models import Entry


def differing_curtailments() -> Iterator[str]:
    for curtailment in Curtailment.objects.select_related("border__market").order_by("pk"):
        try:
            yield from _differences(curtailment)
        except (IndexError, ValueError) as error:
            yield f"{curtailment} cannot be worked out again: {error!r}"
    known = set(Cut.objects.values_list("curtailment__number", "organisation"))
    rows = Holding.objects.filter(kind=Kind.CURTAILMENT).values_list("source", "organisation")
    entries = Entry.objects.filter(key__startswith=booking.KEY)
    booked = {*rows.distinct(), *entries.values_list("reference", "organisation")}
    for number, holder in sorted(booked - known):
        yield f"{number} is booked for organisation {holder}, which it did not curtail."


def _differences(curtailment: Curtailment) -> Iterator[str]:
    cuts = list(Cut.objects.filter(curtailment=curtailment))
    columns = zip(curtailment.before, curtailment.remaining, curtailment.after, strict=True)
    for quarter, (total, remaining, after) in enumerate(columns):
        shares = [(cut.before[quarter], cut.after[quarter]) for cut in cuts]
        if remaining < total:
            sums = [sum(share[side] for share in shares) for side in (0, 1)]
            fair = sums == [total, after] and all(b * remaining // total == a for b, a in shares)
        else:
            fair = after == total and all(b == a for b, a in shares)
        if not fair:
            yield f"{curtailment}: the holders were not cut pro rata."
            break
    difference = booking.outstanding(curtailment)
    if difference.movements:
        yield f"{curtailment}: the holdings ledger does not match the curtailment."
    if difference.entries:
        yield f"{curtailment}: the ledger does not hold the reimbursements."
