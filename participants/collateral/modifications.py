"""Decreases of collateral and changes of its form (CH-IT Art. 18(d), 22)."""

from datetime import datetime
from decimal import ROUND_DOWN, Decimal

from django.db import transaction
from django.db.models import Sum
from django.utils import timezone
from django.utils.translation import gettext as _

from participants.collateral import credit, decrease
from participants.collateral.models import Modification
from participants.collateral.operations import euros, require_user_admin, tell
from participants.guarantees import operations as guarantees
from participants.guarantees.models import Guarantee
from participants.ledger import operations as ledger
from participants.ledger.models import Account, Entry
from participants.organisations.models import Membership
from portal import codes, formats, time
from portal.access import Permission
from portal.audit import operations as audit
from portal.errors import Conflict, Invalid
from portal.markets.queries import platform_calendar
from portal.money import CENT, ZERO, require_amount
from portal.validation import required_text

Kind, Status = Modification.Kind, Modification.Status


@transaction.atomic
def request(
    *, actor: Membership, kind: str, amount: Decimal, guarantee: Guarantee | None = None
) -> Modification:
    """Ask for a modification. Nothing changes until the platform accepts it (Art. 22.4)."""
    require_user_admin(actor)
    require_amount(amount)
    organisation, now = actor.organisation, time.now()
    ledger.lock_accounts(organisation.pk)
    modification = Modification(
        organisation=organisation,
        kind=Kind(kind),
        amount=amount,
        guarantee=guarantee,
        requested_at=now,
        due_at=platform_calendar().deadline(now, guarantees.DECISION_WORKING_DAYS),
    )
    _require_fitting_guarantee(modification)
    modification.save()
    if modification.pays_out:
        _require_cash(modification, now)
    # A change of form can be judged only once the new collateral is there.
    if kind in (Kind.WITHDRAWAL, Kind.RELEASE) and not decrease.attempt(
        organisation, now, lambda: _carry_out(modification, now), keep=False
    ):
        free = max(decrease.true_headroom(organisation, now), ZERO).quantize(CENT, ROUND_DOWN)
        message = f"{decrease.REFUSAL} {_('Free at present: %s.') % euros(free)}"
        raise Invalid.at("amount", message, code="below_zero")
    if guarantee:
        guarantee.refresh_from_db()
    _log(actor, "requested", modification)
    return modification


def _require_fitting_guarantee(modification: Modification) -> None:
    guarantee = modification.guarantee
    if modification.kind == Kind.WITHDRAWAL:
        if guarantee:
            raise Invalid.at("guarantee", _("A cash withdrawal names no guarantee."))
        return
    if guarantee is None or guarantee.organisation_id != modification.organisation_id:
        raise Invalid.at("guarantee", _("Choose one of your guarantees."), code="required")
    waiting = [Guarantee.Status.SUBMITTED] if modification.kind == Kind.TO_GUARANTEE else []
    guarantees.lock(guarantee, Guarantee.Status.ACCEPTED, *waiting)
    if modification.amount > guarantee.available:
        message = _("Only %s is left of this guarantee.")
        raise Invalid.at("amount", message % euros(guarantee.available))


def _require_cash(modification: Modification, now: datetime) -> None:
    deposit = credit.position(modification.organisation, at=now).deposit
    if modification.amount > deposit:
        raise Invalid.at("amount", _("The business account holds only %s.") % euros(deposit))


def _carry_out(modification: Modification, now: datetime) -> None:
    if modification.guarantee and not modification.pays_out:
        guarantees.reduce(modification.guarantee, modification.amount, is_call=False)
        return
    iban = modification.organisation.iban
    entry = ledger.entry(
        modification.organisation_id,
        modification.amount,
        credit.CURRENCY,
        debit=Account.DEPOSIT,
        credit=Account.BANK,
        key=f"withdrawal:{modification.pk}",
        value_date=timezone.localdate(now),
        description=_("Withdrawal to %s") % codes.spaced_iban(iban),
        reference=f"WD-{modification.pk:06}",
        link=modification.get_absolute_url(),
        details={"iban": iban},
    )
    ledger.post(entry)


def waits_for(modification: Modification, now: datetime) -> str:
    """What a change of form still lacks: the new collateral comes before the old one goes."""
    guarantee = modification.guarantee
    if guarantee and modification.kind == Kind.TO_GUARANTEE:
        if guarantee.status != Guarantee.Status.ACCEPTED or not guarantee.counts_from_at:
            return _("Guarantee %s must be accepted first.") % guarantee
        if now < guarantee.counts_from_at:
            message = _("The guarantee counts only from %s (Art. 19.3).")
            return message % formats.when(guarantee.counts_from_at)
    if modification.kind == Kind.TO_CASH:
        deposits = Entry.objects.filter(
            organisation=modification.organisation,
            key__startswith="deposit:",
            booked_at__gte=modification.requested_at,
        )
        missing = modification.amount - deposits.aggregate(sum=Sum("amount", default=ZERO))["sum"]
        if missing > 0:
            return _("A deposit of %s must arrive first.") % euros(missing)
    return ""


@transaction.atomic
def accept(*, actor: Membership, modification: Modification) -> Modification:
    """Carry it out, or refuse it if the true limit would fall below zero.

    That refusal is final, so that trying again and again cannot sound out the sealed holds.
    """
    actor.require(Permission.MANAGE_COLLATERAL)
    _lock_waiting(modification)
    now = time.now()
    if lacking := waits_for(modification, now):
        raise Conflict(lacking, code="collateral_awaited")
    if modification.pays_out:
        _require_cash(modification, now)
    if not decrease.attempt(modification.organisation, now, lambda: _carry_out(modification, now)):
        return refuse(actor=actor, modification=modification, reason=str(decrease.REFUSAL))
    _decide(actor, modification, Status.APPROVED)
    figures = {
        "amount": euros(modification.amount),
        "iban": codes.spaced_iban(modification.organisation.iban),
        "number": modification.guarantee,
    }
    if modification.pays_out:
        body = _("%(amount)s is paid from your business account to %(iban)s.")
    else:
        body = _("The platform releases %(amount)s of guarantee %(number)s.")
    _notify(modification, _("Accepted: %s"), body % figures)
    return modification


@transaction.atomic
def refuse(*, actor: Membership, modification: Modification, reason: str) -> Modification:
    actor.require(Permission.MANAGE_COLLATERAL)
    reason = required_text(reason, field="reason")
    _lock_waiting(modification)
    modification.reason = reason
    _decide(actor, modification, Status.REFUSED)
    _notify(modification, _("Refused: %s"), reason)
    return modification


@transaction.atomic
def withdraw(*, actor: Membership, modification: Modification) -> Modification:
    require_user_admin(actor)
    _lock_waiting(modification)
    _decide(actor, modification, Status.WITHDRAWN)
    return modification


def _lock_waiting(modification: Modification) -> None:
    ledger.lock_accounts(modification.organisation_id)
    modification.refresh_from_db()
    if modification.status != Status.PENDING:
        raise Conflict(_("This request no longer waits for a decision."), code="already_decided")


def _decide(actor: Membership, modification: Modification, status: str) -> None:
    modification.status, modification.decided_at = status, time.now()
    modification.save()
    _log(actor, status, modification)


def _log(actor: Membership, action: str, modification: Modification) -> None:
    audit.record(
        actor,
        f"modification.{action}",
        str(modification),
        organisation=modification.organisation,
        details={"amount": modification.amount, "reason": modification.reason},
    )


def _notify(modification: Modification, subject: str, body: str) -> None:
    what = f"{modification.get_kind_display()}, {euros(modification.amount)}"
    key, link = f"modification:{modification.pk}", modification.get_absolute_url()
    tell(modification.organisation, key, subject % what, body, link)
