"""No decrease may take the credit limit below zero (CH-IT Art. 22.2)."""

from collections.abc import Callable, Collection, Iterable
from datetime import datetime
from decimal import Decimal

from django.db import transaction
from django.db.models import Max
from django.utils.translation import gettext_lazy as _
from django_scopes import scopes_disabled

from participants.collateral import credit
from participants.collateral.credit import Exposure
from participants.ledger import operations as ledger
from participants.ledger.models import Account, Entry
from participants.organisations.models import Organisation

# The platform reads this, so it gives no figure and does not say whether bids are the cause.
REFUSAL = _("The decrease would take the credit limit below zero (Art. 22.2).")

Source = Callable[[Collection[str]], Iterable[Exposure]]
_sources: list[Source] = []


def add_exposures(source: Source) -> None:
    """`source` gets the references of an organisation's holds, and says what they secure."""
    _sources.append(source)


@scopes_disabled()
def true_headroom(organisation: Organisation, now: datetime) -> Decimal:
    """The lowest limit over all that the member has bid for or bought. Never show the platform."""
    references = list(credit.holds(organisation).values_list("reference", flat=True))
    exposures = {Exposure.immediate(now)}
    exposures.update(exposure for source in _sources for exposure in source(references))
    bought = Entry.objects.filter(organisation=organisation, debit=Account.UNBILLED)
    if last_delivery := bought.aggregate(last=Max("value_date"))["last"]:
        exposures.add(Exposure(now, last_delivery))
    return min(credit.position(organisation, at=now, securing=e).headroom for e in exposures)


def attempt(
    organisation: Organisation, now: datetime, change: Callable[[], None], *, keep: bool = True
) -> bool:
    """Make the change, and undo it unless the true limit stays at zero or above.

    The account's lock keeps bids and closings out until the caller commits.
    """
    ledger.lock_accounts(organisation.pk)
    with transaction.atomic():
        change()
        allowed = true_headroom(organisation, now) >= 0
        transaction.set_rollback(not (allowed and keep))
    return allowed
