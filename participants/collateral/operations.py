from datetime import date
from decimal import Decimal

from django.db import transaction
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from participants.collateral.credit import CURRENCY
from participants.collateral.models import VatRate
from participants.ledger import operations as ledger
from participants.ledger.models import Account, Entry
from participants.organisations.models import Membership, Organisation
from portal import formats, time
from portal.access import Permission
from portal.audit import operations as audit
from portal.errors import Invalid
from portal.money import require_amount
from portal.notices import operations as notices
from portal.notices.models import Topic
from portal.validation import one_line, required_text


def require_not_future(value_date: date) -> None:
    if value_date > timezone.localdate(time.now()):
        raise Invalid.at("value_date", _("Record money once it has arrived, not ahead of it."))


@transaction.atomic
def record_deposit(
    *,
    actor: Membership,
    organisation: Organisation,
    amount: Decimal,
    value_date: date,
    reference: str,
) -> Entry:
    """Book cash collateral (CH-IT Art. 18). The bank's reference can be booked only once."""
    actor.require(Permission.MANAGE_COLLATERAL)
    require_amount(amount)
    require_not_future(value_date)
    reference = required_text(one_line(reference), field="reference", limit=140)
    ledger.lock_accounts(organisation.pk)
    key = f"deposit:{reference.upper()}"
    if Entry.objects.filter(organisation=organisation, key=key).exists():
        message = _("A deposit with this reference is already recorded.")
        raise Invalid.at("reference", message, code="duplicate")
    entry = ledger.entry(
        organisation.pk,
        amount,
        CURRENCY,
        debit=Account.BANK,
        credit=Account.DEPOSIT,
        key=key,
        value_date=value_date,
        description=_("Cash deposit"),
        reference=reference,
    )
    ledger.post(entry)
    audit.record(
        actor, "deposit.recorded", reference, organisation=organisation, details={"amount": amount}
    )
    notices.send(
        organisation,
        key=key,
        topic=Topic.FINANCIAL,
        subject=_("Your deposit of %s is recorded") % formats.money(amount, CURRENCY),
        body=_("It counts as collateral from now on. Bank reference: %s") % reference,
        link=reverse("credit"),
    )
    return entry


@transaction.atomic
def set_vat_rate(*, actor: Membership, start_date: date, rate: Decimal) -> VatRate:
    actor.require(Permission.SETTLE)
    if not 0 <= rate < 1 or rate != round(rate, 4):
        raise Invalid.at("rate", _("A rate lies from 0 to 99.99 %, in steps of 0.01 %."))
    audit.record(actor, "vat_rate.set", start_date.isoformat(), details={"rate": rate})
    return VatRate.objects.create(start_date=start_date, rate=rate)
