"""Interest against the ledger and against its formula."""

from collections.abc import Iterator

from participants.ledger import queries as ledger
from participants.ledger.models import Account
from portal.money import ZERO
from settlement.dunning import interest, queries
from settlement.dunning.models import LatePayment


def differing_interest() -> Iterator[str]:
    for case in queries.cases():
        booked = queries.interest_entries(case).aggregate(sum=ledger.net_debit(Account.UNBILLED))
        if booked["sum"] != case.interest:
            yield f"{case}: the ledger does not hold its interest."
        if case.status == LatePayment.Status.PAID and case.basis == queries.basis_of(case.invoice):
            parts = queries.stretches_of(case.invoice, case.due_date)
            if abs(case.interest) != (due := ZERO if case.waiver else interest.total(parts)):
                yield f"{case}: its interest is {abs(case.interest)}, and should be {due}."
