from datetime import date
from decimal import Decimal
from typing import Any

from participants.ledger.models import INTEREST_KEY, Account, Entry
from portal import locks, periods, time
from portal.keys import keyring


def lock_accounts(*organisation_ids: int) -> None:
    """Hold these credit accounts until the transaction ends. Take it before reading a limit."""
    locks.acquire(locks.Space.CREDIT_ACCOUNT, *organisation_ids)


def post(*entries: Entry) -> None:
    """Book entries in the caller's transaction, under their accounts' locks."""
    lock_accounts(*(entry.organisation_id for entry in entries))
    now = time.now()
    for entry in entries:
        entry.booked_at = now
        entry.signature = keyring.sign(entry.statement)
    Entry.objects.bulk_create(entries)


def entry(
    organisation_id: int,
    amount: Decimal,
    currency: str,
    *,
    debit: Account,
    credit: Account,
    key: str,
    value_date: date,
    description: str,
    reference: str,
    link: str = "",
    creditor_id: int | None = None,
    details: dict[str, Any] | None = None,
) -> Entry:
    """An entry for `post`."""
    taxed = Account.UNBILLED in (debit, credit) and not key.startswith(INTEREST_KEY)
    return Entry(
        organisation_id=organisation_id,
        amount=amount,
        currency=currency,
        debit=debit,
        credit=credit,
        key=key,
        value_date=value_date,
        tax_month=periods.month_of(value_date) if taxed else None,
        description=description[:255],
        reference=reference,
        link=link,
        creditor_id=creditor_id,
        details=details or {},
    )
