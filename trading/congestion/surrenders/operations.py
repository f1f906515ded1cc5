from collections.abc import Collection
from datetime import datetime

from django.db.transaction import atomic
from django.utils.translation import gettext as _
from django_scopes import scopes_disabled

from auctions.contracts.models import Deal
from auctions.contracts.terms import Grade
from auctions.gas.models import SHORT_RUNTIMES
from auctions.mechanisms.gas_calendar.days import day_period, gas_day
from auctions.points.models import Point
from participants.organisations.models import Membership
from participants.terms.models import Transaction
from portal import time
from portal.access import Permission
from portal.audit import operations as audit
from portal.errors import Conflict, Forbidden, Invalid, refuse_faults
from trading.congestion.models import Surrender
from trading.secondary import approval, capacity, checks
from trading.secondary.models import Status


def effect() -> str:
    return _(
        "Once approved, the capacity is added to later auctions of it. The company keeps it, and "
        "pays for it, until it is sold again. What is sold leaves its portfolio, and that part of "
        "the fees is credited."
    )


@atomic
@scopes_disabled()
def submit(
    *,
    actor: Membership,
    point: Point,
    grade: Grade,
    start: datetime,
    end: datetime,
    quantity: int,
    contract: str = "",
    balancing_groups: Collection[str] = (),
) -> Surrender:
    """For whole gas days, out of one contract: by default the oldest that covers them."""
    actor.require(Permission.SURRENDER)
    own = actor.organisation
    capacity.lock(point.place_key)
    surrender = Surrender(
        organisation=own,
        parties=[own.pk, *grade.operator_ids],
        point=point,
        grade=grade.key,
        start=start,
        end=end,
        quantity=quantity,
        status=Status.WAITING,
        created_at=time.now(),
    )
    refuse_faults(list(checks.block_faults(surrender)))
    if not checks.starts_a_gas_day(start):
        raise Invalid.at("start", _("A surrender starts with a gas day (RBP Art. 16.iii)."))
    checks.require_entitled(own, surrender, Transaction.SURRENDER)
    surrender.balancing_groups = checks.groups(own, surrender, balancing_groups)
    capacity.require_free(own.pk, surrender, quantity)
    deals = capacity.contracts_for(own.pk, surrender, contract)
    longer = [deal for deal in deals if not _is_short(deal)]
    if deals and not longer:
        message = _("Daily and shorter products cannot be surrendered (RBP Art. 16.ii).")
        raise Conflict(message, code="short_product")
    surrender.deal = capacity.covering(own.pk, surrender, longer)[0]
    surrender.save()
    capacity.promise(own.pk, surrender, surrender.run, deal=surrender.deal)
    details = {"terms": surrender.summary}
    audit.record(actor, "surrender.submitted", surrender.number, details=details)
    approval.ask_operators(surrender)
    return surrender


def _is_short(deal: Deal) -> bool:
    within_a_day = deal.end <= day_period(gas_day(deal.start)).end
    return within_a_day or deal.statements[0].runtime in SHORT_RUNTIMES


@atomic
@scopes_disabled()
def approve(*, actor: Membership, surrender: Surrender) -> Surrender:
    approval.approve(actor, surrender, "surrender.approved", effect())
    return surrender


@atomic
@scopes_disabled()
def reject(*, actor: Membership, surrender: Surrender, reason: str) -> Surrender:
    approval.reject(actor, surrender, reason, "surrender.rejected")
    return surrender


def can_withdraw(surrender: Surrender, now: datetime) -> bool:
    return surrender.status in (Status.WAITING, Status.APPROVED) and now < surrender.end


@atomic
@scopes_disabled()
def withdraw(*, actor: Membership, surrender: Surrender) -> Surrender:
    """Take back all that is not sold yet."""
    actor.require(Permission.SURRENDER)
    if surrender.organisation_id != actor.organisation_id:
        raise Forbidden(_("Only the company that surrendered capacity can take it back."))
    now = approval.take_turn(surrender)
    if not can_withdraw(surrender, now):
        raise Conflict(_("%s has ended already.") % surrender, code="ended")
    if running := surrender.reoffers.filter(sold=None).first():
        message = _("The capacity is on offer in %s. Wait until that auction has ended.")
        raise Conflict(message % running.auction.code, code="on_offer")
    approval.end(surrender, Status.WITHDRAWN, now)
    audit.record(actor, "surrender.withdrawn", surrender.number)
    approval.tell(surrender, approval.parties(surrender), _("%(number)s is withdrawn"))
    return surrender


def expire_due() -> None:
    """A duty of the clock."""
    now = time.now()
    due = Surrender.objects.filter(status=Status.WAITING, start__lte=now)
    for surrender in due.select_related("point")[:100]:
        with atomic():
            approval.take_turn(surrender)
            if surrender.status == Status.WAITING:
                approval.expire(surrender, now, "surrender.expired")
