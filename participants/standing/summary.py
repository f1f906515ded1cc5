"""A member's standing at a glance."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from django.utils import timezone

from participants.guarantees.checks import cash_requirement
from participants.organisations.models import Organisation
from participants.standing import flags, queries, security
from participants.standing.models import Flag, PaymentIncident
from portal.errors import Forbidden


@dataclass(frozen=True)
class Standing:
    organisation: Organisation
    may_use_rights: bool
    suspended_since: datetime | None
    unsecured: Decimal
    payment_incidents: int  # this calendar year
    cash_due_at: datetime | None
    flags: list[Flag]


def of(organisation: Organisation, now: datetime) -> Standing:
    try:
        security.require_secured_use(organisation)
        may_use_rights = True
    except Forbidden:
        may_use_rights = False
    requirement = cash_requirement(organisation.pk)
    this_year = PaymentIncident.objects.filter(
        organisation=organisation, registered_at__year=timezone.localdate(now).year
    )
    is_suspended = organisation.status == Organisation.Status.SUSPENDED
    return Standing(
        organisation=organisation,
        may_use_rights=may_use_rights,
        suspended_since=flags.suspended_since(organisation.pk) if is_suspended else None,
        unsecured=security.unsecured([organisation], now)[organisation.pk],
        payment_incidents=this_year.count(),
        cash_due_at=requirement.due_at if requirement else None,
        flags=list(queries.open_flags().filter(organisation=organisation)),
    )
