"""Whether what a member owes is secured, and what follows for its rights (Art. 23.1, 50.3)."""

from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal

from django.utils import timezone
from django.utils.translation import gettext as _
from django_scopes import scopes_disabled

from participants.collateral import credit
from participants.guarantees import validity
from participants.ledger import queries as ledger
from participants.organisations.models import Organisation
from participants.standing.grounds import Ground
from participants.standing.models import Measure
from portal import periods, time
from portal.errors import Forbidden
from portal.markets.queries import platform_calendar
from portal.money import ZERO

PAYMENT_WORKING_DAY = 15  # invoiced by the tenth (Art. 44.1), and due five later (Art. 44.5)


def next_payment_date(today: date) -> date:
    calendar = platform_calendar()
    this_month = calendar.nth_of_month(today, PAYMENT_WORKING_DAY)
    if today <= this_month:
        return this_month
    return calendar.nth_of_month(periods.next_month(today), PAYMENT_WORKING_DAY)


def unsecured(organisations: Sequence[Organisation], now: datetime) -> dict[int, Decimal]:
    """By id, what each owes beyond the collateral that lasts until the next payment date."""
    payment_date = next_payment_date(timezone.localdate(now))
    positions = credit.positions(organisations, at=now)
    books = validity.books(list(positions))
    return {
        pk: max(position.unpaid - position.deposit - books[pk].callable_on(payment_date), ZERO)
        for pk, position in positions.items()
    }


def sound_collateral(organisation: Organisation, now: datetime) -> Decimal:
    """Cash, and the guarantees whose renewal or replacement is not overdue."""
    deposit = credit.position(organisation, at=now).deposit
    return deposit + validity.book(organisation.pk).in_good_order(now)


@scopes_disabled()
def is_settled(organisation: Organisation, now: datetime) -> bool:
    """Nothing is owed in any currency, and no open bid could add to that (Art. 21.4, 51.1)."""
    return not credit.holds(organisation).exists() and all(
        credit.position(organisation, at=now, currency=currency).unpaid <= 0
        for currency in ledger.currencies(organisation.pk)
    )


@scopes_disabled()  # the holder's operator may be the one who asks
def require_secured_use(organisation: Organisation) -> None:
    if organisation.status not in (Organisation.Status.SUSPENDED, Organisation.Status.TERMINATED):
        return
    in_force = Measure.objects.filter(organisation=organisation, status=Measure.Status.IN_FORCE)
    if in_force.filter(ground=Ground.SANCTIONS).exists():
        message = _("%s is suspended under sanctions, and may not use its rights (Art. 50.3(b)).")
        raise Forbidden(message % organisation.name, code="sanctioned")
    if unsecured([organisation], time.now())[organisation.pk]:
        message = _("%s may use its rights only once they are paid or secured (Art. 50.3(a)).")
        raise Forbidden(message % organisation.name, code="rights_not_secured")
