import hashlib
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from participants.collateral import tax
from participants.collateral.credit import CURRENCY
from participants.collateral.models import TaxRate
from participants.guarantees.banks import eligible_countries
from participants.ledger import operations as ledger
from participants.ledger.models import Account, Entry
from participants.organisations.models import Membership, Organisation
from participants.organisations.roles import Kind
from portal import codes, formats, time
from portal.access import Permission
from portal.audit import operations as audit
from portal.errors import Forbidden, Invalid
from portal.money import ZERO, require_amount
from portal.notices import operations as notices
from portal.notices.models import Topic
from portal.validation import one_line, required_text

OLDEST_MONEY = timedelta(days=731)
LONGEST_KEYED_REFERENCE = 140


def require_not_future(value_date: date, *, earliest: date | None = None) -> None:
    """Refuse a day still to come, and one so far back that it must be mistyped."""
    today = timezone.localdate(time.now())
    if value_date > today:
        raise Invalid.at("value_date", _("Record money once it has arrived, not ahead of it."))
    if value_date < (earliest := earliest or today - OLDEST_MONEY):
        message = _("The value date cannot be before %s. Check the year.") % formats.day(earliest)
        raise Invalid.at("value_date", message, code="too_early")


def reference_key(reference: str) -> str:
    """A bank reference as part of a key. Capitals can be longer than the text: ß becomes SS."""
    capitals = reference.upper()
    if len(capitals) <= LONGEST_KEYED_REFERENCE:
        return capitals
    return hashlib.sha256(capitals.encode()).hexdigest()


def require_user_admin(actor: Membership) -> None:
    """Collateral and the agreement are in the hands of a network user's administrators."""
    actor.require(Permission.MANAGE_ORGANISATION)
    if actor.organisation.kind != Kind.NETWORK_USER:
        raise Forbidden(_("Only a network user's administrator may do this."))


def tell(organisation: Organisation, key: str, subject: str, body: str, link: str) -> None:
    """A notice to the financial contact."""
    notices.send(
        organisation,
        key=key,
        topic=Topic.FINANCIAL,
        subject=subject,
        body=body,
        link=link,
        with_receipt=True,
    )


def euros(amount: Decimal) -> str:
    return formats.money(amount, CURRENCY)


@transaction.atomic
def record_deposit(
    *,
    actor: Membership,
    organisation: Organisation,
    amount: Decimal,
    value_date: date,
    reference: str,
    payer_iban: str = "",
) -> Entry:
    """Book cash collateral (CH-IT Art. 18). The bank's reference can be booked only once."""
    actor.require(Permission.MANAGE_COLLATERAL)
    details = {"payer_iban": _eligible_iban(payer_iban)} if payer_iban.strip() else {}
    entry = _credit_account(
        actor, organisation, "deposit", _("Cash deposit"), amount, value_date, reference, details
    )
    tell(
        organisation,
        entry.key,
        _("Your deposit of %s is recorded") % euros(amount),
        _("It counts as collateral from now on. Bank reference: %s") % entry.reference,
        reverse("credit"),
    )
    return entry


@transaction.atomic
def record_interest(
    *,
    actor: Membership,
    organisation: Organisation,
    amount: Decimal,
    value_date: date,
    reference: str,
    tax: Decimal = ZERO,
    charges: Decimal = ZERO,
) -> Entry:
    """Add the bank's interest to the deposit, less taxes and bank charges (CH-IT Art. 18(f))."""
    actor.require(Permission.MANAGE_COLLATERAL)
    require_amount(amount)
    for field, deduction in (("tax", tax), ("charges", charges)):
        if deduction:
            require_amount(deduction, field=field)
    net = amount - tax - charges
    if net <= 0:
        raise Invalid.at("amount", _("Taxes and bank charges leave no interest to record."))
    description = _("Interest of %(amount)s, less %(tax)s tax and %(charges)s bank charges") % {
        "amount": formats.money(amount),
        "tax": formats.money(tax),
        "charges": formats.money(charges),
    }
    details = {"gross": amount, "tax": tax, "charges": charges}
    entry = _credit_account(
        actor, organisation, "interest", description, net, value_date, reference, details
    )
    subject = _("Your deposit earned %s of interest") % euros(net)
    tell(organisation, entry.key, subject, f"{description}.", reverse("business-account"))
    return entry


def _eligible_iban(text: str) -> str:
    try:
        iban = codes.read_iban(text)
    except ValidationError as error:
        raise Invalid.at("payer_iban", error.messages[0]) from None
    if iban[:2] not in eligible_countries():
        message = _("Art. 18(a) accepts no money from a bank in that country. Send it back.")
        raise Invalid.at("payer_iban", message, code="country")
    return iban


def _credit_account(
    actor: Membership,
    organisation: Organisation,
    cause: str,
    description: str,
    amount: Decimal,
    value_date: date,
    reference: str,
    details: dict[str, Any],
) -> Entry:
    require_amount(amount)
    require_not_future(value_date)
    reference = required_text(one_line(reference), field="reference", limit=140)
    ledger.lock_accounts(organisation.pk)
    key = f"{cause}:{reference_key(reference)}"
    if Entry.objects.filter(organisation=organisation, key=key).exists():
        message = _("An amount with this reference is already recorded.")
        raise Invalid.at("reference", message, code="duplicate")
    entry = ledger.entry(
        organisation.pk,
        amount,
        CURRENCY,
        debit=Account.BANK,
        credit=Account.DEPOSIT,
        key=key,
        value_date=value_date,
        description=description,
        reference=reference,
        details=details,
    )
    ledger.post(entry)
    audit.record(
        actor, f"{cause}.recorded", reference, organisation=organisation, details={"amount": amount}
    )
    return entry


def set_vat_rate(
    *, actor: Membership, start_date: date, rate: Decimal, country: str = ""
) -> TaxRate:
    """For the platform's country, or for that of an operator in whose name it invoices."""
    return tax.set_rate(
        actor=actor, kind=TaxRate.Kind.VAT, start_date=start_date, rate=rate, country=country
    )
