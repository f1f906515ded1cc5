"""Collection or transfer: the member asks, and the platform consents (CH-IT Art. 44.6)."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from participants.collateral.operations import require_user_admin, tell
from participants.ledger.operations import lock_accounts
from participants.organisations.models import Membership, Organisation
from portal import formats, time
from portal.access import Permission
from portal.audit import operations as audit
from portal.errors import Conflict, Invalid
from portal.markets.queries import platform_calendar
from portal.validation import required_text
from settlement.invoicing.models import Invoice
from settlement.payments.models import MethodRequest, PaymentMethod

NOTICE_WORKING_DAYS = 2
Status = MethodRequest.Status


class Agreements:
    """What these members have agreed, read once."""

    def __init__(self, organisation_ids: Iterable[int]) -> None:
        self._agreed: defaultdict[int, list[MethodRequest]] = defaultdict(list)
        rows = MethodRequest.objects.filter(organisation__in=organisation_ids)
        for row in rows.filter(status=Status.APPROVED).order_by("-pk"):
            self._agreed[row.organisation_id].append(row)

    def on(self, organisation_id: int, day: date) -> PaymentMethod:
        begun = (row.method for row in self._agreed[organisation_id] if row.start_date <= day)
        return PaymentMethod(next(begun, PaymentMethod.COLLECTION))

    def of(self, invoice: Invoice) -> PaymentMethod:
        """Business accounts are the platform's, and hold euros."""
        if invoice.creditor_id or invoice.currency != "EUR":
            return PaymentMethod.TRANSFER
        return self.on(invoice.organisation_id, invoice.issue_date)


def method_of(invoice: Invoice) -> PaymentMethod:
    return Agreements([invoice.organisation_id]).of(invoice)


def latest_method(organisation: Organisation) -> PaymentMethod:
    return Agreements([organisation.pk]).on(organisation.pk, date.max)


def earliest_start() -> date:
    calendar = platform_calendar()
    return calendar.add(calendar.effective_date(time.now()), NOTICE_WORKING_DAYS)


def _require_change(organisation: Organisation, method: str) -> None:
    lock_accounts(organisation.pk)
    if method not in PaymentMethod.values:
        raise Invalid.at("method", _("Choose collection or transfer."))
    if MethodRequest.objects.filter(organisation=organisation, status=Status.PENDING).exists():
        raise Conflict(_("A request is already waiting for consent."), code="already_requested")
    if latest_method(organisation) == method:
        raise Invalid.at("method", _("That is already the agreed way to pay."), code="unchanged")


@transaction.atomic
def request_method(*, actor: Membership, method: str) -> MethodRequest:
    require_user_admin(actor)
    _require_change(actor.organisation, method)
    audit.record(actor, "payment_method.requested", method)
    return MethodRequest.objects.create(
        organisation=actor.organisation,
        method=method,
        start_date=earliest_start(),
        requested_at=time.now(),
    )


@transaction.atomic
def record_method(
    *, actor: Membership, organisation: Organisation, method: str, reason: str
) -> MethodRequest:
    """Enter what was agreed outside the portal. It applies to invoices from today."""
    actor.require(Permission.SETTLE)
    reason = required_text(reason, field="reason")
    _require_change(organisation, method)
    now = time.now()
    audit.record(actor, "payment_method.recorded", method, organisation=organisation)
    return MethodRequest.objects.create(
        organisation=organisation,
        method=method,
        status=Status.APPROVED,
        start_date=timezone.localdate(now),
        requested_at=now,
        decided_at=now,
        reason=reason,
    )


def _close(actor: Membership, request: MethodRequest, status: str, reason: str = "") -> None:
    lock_accounts(request.organisation_id)
    request.refresh_from_db()
    if request.status != Status.PENDING:
        raise Conflict(_("This request is no longer waiting."), code="already_decided")
    request.status, request.reason, request.decided_at = status, reason, time.now()
    request.save()
    action = f"payment_method.{status}"
    audit.record(actor, action, request.method, organisation=request.organisation)


def _tell(request: MethodRequest, subject: str, body: str) -> None:
    key = f"payment-method:{request.pk}"
    tell(request.organisation, key, subject, body, request.get_absolute_url())


@transaction.atomic
def consent(*, actor: Membership, request: MethodRequest) -> MethodRequest:
    actor.require(Permission.SETTLE)
    _close(actor, request, Status.APPROVED)
    body = _("For invoices dated from %(day)s: %(method)s.") % {
        "day": formats.day(request.start_date),
        "method": request.get_method_display(),
    }
    _tell(request, _("Your way to pay is agreed"), body)
    return request


@transaction.atomic
def refuse(*, actor: Membership, request: MethodRequest, reason: str) -> MethodRequest:
    actor.require(Permission.SETTLE)
    _close(actor, request, Status.REFUSED, required_text(reason, field="reason"))
    _tell(request, _("Your request for another way to pay is refused"), request.reason)
    return request


@transaction.atomic
def withdraw(*, actor: Membership, request: MethodRequest) -> MethodRequest:
    require_user_admin(actor)
    _close(actor, request, Status.WITHDRAWN)
    return request
