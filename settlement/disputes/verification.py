"""Upheld cases against their credit notes and the ledger."""

from collections.abc import Iterator

from settlement.disputes import queries
from settlement.disputes.models import Dispute, Remedy
from settlement.invoicing.drafts import billed_amount


def differing_disputes() -> Iterator[str]:
    upheld = [Dispute.Status.UPHELD, Dispute.Status.SETTLED]
    for dispute in queries.disputes().filter(status__in=upheld):
        booked = dispute.credit_note.net if dispute.credit_note else None
        if dispute.adjustment:
            booked = billed_amount(dispute.adjustment)
        sign = 1 if dispute.remedy == Remedy.CHARGE else -1
        if not dispute.net or booked != sign * dispute.net:
            yield f"{dispute}: what was booked is not what was decided."
