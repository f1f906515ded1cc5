"""Payouts (CH-IT Art. 44.7). One administrator prepares an order, and another approves it.

The ledger moves only when the bank's statement shows the debit.
"""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal

from django.db import transaction
from django.db.models import Sum
from django.utils import timezone
from django.utils.translation import gettext as _

from participants.collateral import credit
from participants.collateral.decrease import true_headroom
from participants.ledger.operations import lock_accounts
from participants.organisations.models import Membership, Organisation
from participants.organisations.queries import platform
from participants.standing.grounds import Ground
from participants.standing.models import Measure
from portal import time
from portal.access import Permission
from portal.audit import operations as audit
from portal.documents.operations import store
from portal.errors import Conflict, Forbidden, Invalid
from portal.markets.queries import platform_calendar
from portal.money import ZERO
from portal.validation import required_text
from settlement.banking import queries
from settlement.banking.files import pain
from settlement.banking.models import Payout, PayoutOrder
from settlement.banking.operations import lock
from settlement.payments import booking

MAX_PAYOUTS = 1000
LATEST_EXECUTION = timedelta(days=60)
Status = PayoutOrder.Status


def _party(organisation: Organisation) -> dict[str, str]:
    names = ("name", "street", "postcode", "city", "country", "iban")
    return {name: getattr(organisation, name) for name in names}


def _require_not_sanctioned(organisations: Sequence[Organisation]) -> None:
    in_force = Measure.objects.filter(ground=Ground.SANCTIONS, status=Measure.Status.IN_FORCE)
    if measure := in_force.filter(organisation__in=organisations).first():
        message = _("%s is suspended under sanctions. Leave its payout out.") % measure.organisation
        raise Conflict(message, code="sanctioned")


def _require_secured(amounts: Sequence[tuple[Organisation, Decimal]]) -> None:
    """What a member is owed offsets its debts in its limit, so paying it out can uncover them."""
    totals: defaultdict[Organisation, Decimal] = defaultdict(Decimal)
    for member, amount in amounts:
        totals[member] += amount
    lock_accounts(*(member.pk for member in totals))
    now = time.now()
    sent = Payout.objects.filter(status=Payout.Status.PENDING, order__status=Status.APPROVED)
    under_way = dict(sent.values_list("invoice__organisation").annotate(Sum("amount")))
    withheld = []
    for position in credit.positions(list(totals), at=now).values():
        member = position.organisation
        owed_after = position.unpaid + under_way.get(member.pk, ZERO) + totals[member]
        if owed_after > 0 and true_headroom(member, now) < owed_after - max(position.unpaid, ZERO):
            withheld.append(member.name)
    if withheld:  # no figure, and no word on whether sealed bids are the cause
        message = _("A payout would leave the credit limit below zero. Leave out, for now: %s.")
        raise Conflict(message % ", ".join(withheld), code="unsecured")


@transaction.atomic
def prepare(
    *,
    actor: Membership,
    invoices: Sequence[str],
    execution_date: date | None = None,
    version: str = PayoutOrder.Version.V09,
) -> PayoutOrder:
    """An order for all that is open on these invoices, to each member's registered account."""
    actor.require(Permission.SETTLE)
    now, calendar = time.now(), platform_calendar()
    today, day = timezone.localdate(now), execution_date or calendar.effective_date(now)
    if not today <= day <= today + LATEST_EXECUTION or not calendar.is_working_day(day):
        raise Invalid.at("execution_date", _("Enter a working day within the next 60 days."))
    if version not in PayoutOrder.Version.values:
        raise Invalid.at("version", _("Choose one of the versions offered."))
    if not 1 <= len(invoices) <= MAX_PAYOUTS:
        raise Invalid.at("invoices", _("Choose from 1 to %d invoices.") % MAX_PAYOUTS)
    lock()
    owed = list(queries.to_pay_out().filter(number__in=invoices))
    if wrong := set(invoices) - {invoice.number for invoice in owed}:
        message = _("The platform owes nothing in euros on %s, or another order holds it.")
        raise Invalid.at("invoices", message % min(wrong), code="not_payable")
    _require_not_sanctioned([invoice.organisation for invoice in owed])
    _require_secured([(invoice.organisation, -invoice.open_amount) for invoice in owed])
    order = PayoutOrder.objects.create(
        version=version,
        execution_date=day,
        total=-sum((invoice.open_amount for invoice in owed), ZERO),
        prepared_by=actor.user,
        prepared_at=now,
    )
    Payout.objects.bulk_create(
        Payout(order=order, invoice=each, amount=-each.open_amount, payee=_party(each.organisation))
        for each in owed
    )
    audit.record(actor, "payout_order.prepared", order.number, details={"total": order.total})
    return order


@transaction.atomic
def approve(*, actor: Membership, order: PayoutOrder) -> PayoutOrder:
    """Write the file for the bank, if every amount and account is still as it was prepared."""
    actor.require(Permission.SETTLE)
    lock()
    order.refresh_from_db()
    if order.status != Status.PENDING:
        raise Conflict(_("This order is no longer waiting for approval."), code="already_decided")
    if order.prepared_by_id == actor.user.pk:
        message = _("You prepared this order, so another administrator must approve it.")
        raise Forbidden(message, code="second_person")
    payouts = list(order.payouts.select_related("invoice__organisation").order_by("pk"))
    _require_not_sanctioned([payout.invoice.organisation for payout in payouts])
    _require_secured([(payout.invoice.organisation, payout.amount) for payout in payouts])
    for payout in payouts:
        now_due = (-booking.open_amount(payout.invoice), payout.invoice.organisation.iban)
        if now_due != (payout.amount, payout.payee["iban"]):
            message = _("The amount or the account for %s has changed. Prepare a new order.")
            raise Conflict(message % payout.invoice.number, code="changed")
    now, payer = time.now(), platform()
    if order.execution_date < timezone.localdate(now):
        order.execution_date = platform_calendar().effective_date(now)
    order.status, order.approved_by, order.approved_at = Status.APPROVED, actor.user, now
    order.document = store(
        organisation=payer,
        key=f"payout-order:{order.pk}",
        title=_("Payment order %s") % order.number,
        filename=f"{order.number}.xml",
        content=pain.write(order, payouts, _party(payer)),
        content_type="application/xml",
    )
    order.save()
    audit.record(actor, "payout_order.approved", order.number, details={"total": order.total})
    return order


@transaction.atomic
def cancel(*, actor: Membership, order: PayoutOrder, reason: str) -> PayoutOrder:
    """Free the invoices that the bank has not paid, so that another order can take them."""
    actor.require(Permission.SETTLE)
    reason = required_text(reason, field="reason")
    lock()
    order.refresh_from_db()
    waiting = order.payouts.filter(status=Payout.Status.PENDING)
    if not waiting.update(status=Payout.Status.CANCELLED):
        raise Conflict(_("Nothing in this order is left to cancel."), code="already_decided")
    order.status, order.reason = Status.CANCELLED, reason
    order.save()
    audit.record(actor, "payout_order.cancelled", order.number, details={"reason": reason})
    return order
