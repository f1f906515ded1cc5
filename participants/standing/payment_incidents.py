"""Payment incidents: an invoice is registered as unpaid (CH-IT Art. 46)."""

from collections.abc import Callable

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from participants.collateral.operations import tell
from participants.ledger import queries as ledger
from participants.ledger.operations import lock_accounts
from participants.organisations.models import Membership, Organisation
from participants.organisations.queries import network_users
from participants.standing import flags
from participants.standing.models import (
    PaymentIncident,
)
from portal import formats, time
from portal.access import Permission
from portal.audit import operations as audit
from portal.errors import Invalid
from portal.money import ZERO
from portal.validation import one_line, required_text

_incident_checks: list[Callable[[str], None]] = []


def add_incident_check(check: Callable[[str], None]) -> None:
    """`check` gets an invoice's number, and raises if a person may not register its incident."""
    _incident_checks.append(check)


@transaction.atomic
def register_payment_incident(
    *, actor: Membership | None, organisation: Organisation, reference: str
) -> PaymentIncident:
    """Register that the invoice with this number is unpaid. Doing so again changes nothing."""
    if actor:
        actor.require(Permission.MANAGE_COLLATERAL)
    reference = required_text(one_line(reference), field="reference", limit=140).upper()
    lock_accounts(organisation.pk)
    own = PaymentIncident.objects.filter(organisation=organisation)
    if existing := own.filter(reference=reference).first():
        return existing
    for currency in ledger.currencies(organisation.pk):
        if (amount := ledger.open_invoices(organisation.pk, currency).get(reference, ZERO)) > 0:
            break
    else:
        message = _("%s has no unpaid invoice with this number.") % organisation.name
        raise Invalid.at("reference", message, code="not_unpaid")
    for check in _incident_checks if actor else ():
        check(reference)
    now = time.now()
    incident = PaymentIncident.objects.create(
        organisation=organisation,
        reference=reference,
        amount=amount,
        currency=currency,
        registered_at=now,
    )
    audit.record(actor, "payment_incident.registered", reference, organisation=organisation)
    body = _(
        "%(amount)s is unpaid. The platform may now call your collateral, and suspend you. This "
        "is incident number %(count)d this year; three are a ground for termination (Art. 46, 51)."
    ) % {
        "amount": formats.money(incident.amount, currency),
        "count": own.filter(registered_at__year=timezone.localdate(now).year).count(),
    }
    subject = _("A payment incident is registered for %s") % reference
    tell(
        organisation, f"payment-incident:{incident.pk}", subject, body, incident.get_absolute_url()
    )
    flags.review(network_users().filter(pk=organisation.pk))
    return incident
