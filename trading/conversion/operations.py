"""A request moves no capacity: the operator makes the change in its own system (Art. 24.viii).

Capacity under a contract made here is set aside meanwhile, so that it is not sold on as well.
"""

from collections.abc import Collection
from datetime import datetime
from typing import Any

from django.db.transaction import atomic
from django.utils.translation import gettext as _
from django_scopes import scopes_disabled

from auctions.contracts.models import Deal
from auctions.contracts.terms import Grade
from auctions.lifecycle.gate import require_open
from auctions.lifecycle.models import Auction
from auctions.lifecycle.models import Status as Stage
from auctions.storage.queries import is_tso
from participants.organisations.models import Membership, Organisation
from portal import formats, locks, time
from portal.access import Permission
from portal.audit import operations as audit
from portal.errors import Conflict, Forbidden, Invalid, refuse_faults
from portal.validation import save_valid
from trading.conversion import queries, rules
from trading.conversion.models import (
    OPEN,
    SETTINGS,
    STANDING,
    ChangePolicy,
    ChangeRequest,
    Kind,
    Status,
)
from trading.secondary import approval, capacity, checks
from trading.secondary.models import Status as Approval

MAX_IN_ONE_AUCTION = 50


def effect() -> str:
    return _(
        "The operator makes the change, and any correction of the fees, in its own system. The "
        "contracts here stay as they are, but the earlier capacity can no longer be traded."
    )


@atomic
def set_policy(*, actor: Membership, **settings: Any) -> ChangePolicy:
    """Requests that were made stand."""
    actor.require(Permission.SELL)
    actor.organisation.require_approved()
    if not is_tso(actor.organisation):
        raise Conflict(_("Only a gas transmission operator converts capacity."), code="not_a_tso")
    policy = queries.policy_of(actor.organisation_id)
    changes = {name: settings[name] for name in SETTINGS if name in settings}
    save_valid(policy, changes)
    audit.record(actor, "change_policy.set", actor.organisation.eic, details=changes)
    return policy


@atomic
@scopes_disabled()
def submit(
    *,
    actor: Membership,
    kind: str,
    auction: Auction,
    contract: str,
    quantity: int,
    operator: Organisation | None = None,
    balancing_groups: Collection[str] = (),
) -> ChangeRequest:
    """Ex ante while a round is open, and for a conversion also ex post, once it has closed."""
    actor.require(Permission.BID)
    if not auction.is_gas:
        raise Invalid.at("auction", _("Choose a gas auction."))
    locks.acquire(locks.Space.AUCTION, auction.pk, shared=True)
    capacity.lock(auction.place.place_key)
    auction.refresh_from_db()
    now, new = time.now(), Grade.sold_in(auction.gas)
    if why := queries.unsuited(kind, auction):
        raise Invalid.at("auction", why, code="unsuited")
    if auction.is_closed and kind == Kind.CONVERSION:
        _unseal(auction)
    else:
        require_open(auction, now)
    request = ChangeRequest(
        kind=kind,
        organisation=actor.organisation,
        reference=auction.code,
        auction=auction,
        is_ex_ante=not auction.is_closed,
        point=auction.point,
        start=auction.period_start,
        end=auction.period_end,
        quantity=quantity,
        created_at=now,
    )
    rules.name_contract(request, new, contract, operator)
    _require_authorised(request, auction, now)
    own = actor.organisation_id
    most = auction.gas.offered if request.is_ex_ante else rules.won(own, auction.code)
    _register(actor, request, f"{auction.pk:06}", most, balancing_groups)
    return request


@scopes_disabled()
def upgrade_with_booking(
    *, actor: Membership, booked: Deal, point: Any, contract: str, quantity: int
) -> ChangeRequest:
    """Art. 26.iv.c. The caller holds the point's turn, and has checked that the TSO allows it."""
    request = ChangeRequest(
        kind=Kind.UPGRADE,
        organisation=actor.organisation,
        reference=booked.reference,
        is_ex_ante=False,
        point=point,
        start=booked.start,
        end=booked.end,
        quantity=quantity,
        created_at=time.now(),
    )
    new = Grade.of(booked.grade)
    if not new.is_firm:
        raise Invalid.at("quantity", _("Only firm capacity is an upgrade (RBP Art. 25.i)."))
    rules.name_contract(request, new, contract, None)
    groups = list(booked.statements[0].balancing_groups)
    _register(actor, request, f"B{booked.pk:06}", booked.quantity, groups)
    return request


def _require_authorised(request: ChangeRequest, auction: Auction, now: datetime) -> None:
    for operator in request.operators:
        policy = queries.policy_of(operator.pk)
        if not (policy.allows(request.kind, auction) and is_tso(operator, request.point)):
            message = _("%s takes no such request for this product at this stage of an auction.")
            raise Conflict(message % operator, code="not_authorised")
        if not request.is_ex_ante and now >= policy.deadline(auction):
            message = _("%(operator)s took conversion requests until %(end)s (RBP Art. 24.iii).")
            names = {"operator": operator, "end": formats.when(policy.deadline(auction))}
            raise Conflict(message % names, code="too_late")


def _register(
    actor: Membership, request: ChangeRequest, sale: str, most: int, groups: Collection[str]
) -> None:
    own = actor.organisation
    refuse_faults(list(checks.quantity_faults(request.quantity)))
    checks.require_entitled(own, request, request.kind)
    request.balancing_groups = checks.groups(own, request, groups)
    earlier = list(ChangeRequest.objects.filter(organisation=own, reference=request.reference))
    if len(earlier) >= MAX_IN_ONE_AUCTION:
        message = _("An auction takes at most %d requests from one company.") % MAX_IN_ONE_AUCTION
        raise Conflict(message, code="too_many")
    left = rules.room(request, most, (each for each in earlier if each.status in STANDING))
    if request.quantity > left:
        if request.is_ex_ante:
            message = _("The auction offers %(most)s, and your other requests leave %(left)s.")
        else:
            message = _("You got %(most)s of new capacity, and your other requests leave %(left)s.")
        figures = {"most": request.units(most), "left": request.units(left)}
        raise Invalid.at("quantity", message % figures, code="too_much")
    if request.deal:
        capacity.require_free(own.pk, request, request.quantity)
        capacity.covering(own.pk, request, [request.deal])
    # No running number: gaps in one would show how busy the rivals are.
    prefix = "CV" if request.kind == Kind.CONVERSION else "UP"
    request.code = f"{prefix}-{sale}-{own.pk:04}-{len(earlier) + 1:02}"
    request.asked, request.status, request.parties = request.quantity, Status.SEALED, [own.pk]
    request.save()
    _log(actor, "submitted", request)
    if request.is_ex_ante:
        _set_aside(request)
    else:
        _hand_over(request)


def _set_aside(request: ChangeRequest) -> None:
    capacity.promises_of(request).delete()
    if request.deal:
        capacity.promise(request.organisation_id, request, request.run, deal=request.deal)


def _log(actor: Membership | None, action: str, request: ChangeRequest) -> None:
    is_sealed = request.auction and request.auction.next_transition_at
    audit.record(
        actor,
        f"{request.kind}.{action}",
        request.number,
        organisation=request.organisation,
        private_until=request.auction.gas.void_at if request.auction and is_sealed else None,
    )


def _hand_over(request: ChangeRequest) -> None:
    request.status = Status.WAITING
    request.parties = [request.organisation_id, *request.operator_ids]
    request.save()
    _set_aside(request)
    approval.ask_operators(request)


def _unseal(auction: Auction) -> None:
    """Cut each request to what its company won, the earliest first, and hand it over."""
    sealed = ChangeRequest.objects.filter(auction=auction, status=Status.SEALED)
    served: list[ChangeRequest] = []
    for request in sealed.select_related("organisation", "point").order_by("pk"):
        own = request.organisation
        others = (each for each in served if each.organisation == own)
        if left := rules.room(request, rules.won(own.pk, auction.code), others):
            request.quantity = min(request.asked, left)
            _hand_over(request)
            served.append(request)
            _log(None, "handed_over", request)
            subject = _("%(number)s has gone to its operator")
            why = _("You asked for %s.") % request.units(request.asked)
        else:
            request.status, request.decided_at = Status.LAPSED, time.now()
            request.save()
            capacity.promises_of(request).delete()
            _log(None, "lapsed", request)
            subject = _("%(number)s has lapsed")
            why = _("%s brought you no capacity for it.") % auction
        approval.tell(request, [own], subject, why)


@atomic
@scopes_disabled()
def approve(*, actor: Membership, request: ChangeRequest) -> ChangeRequest:
    approval.approve(actor, request, f"{request.kind}.approved", effect())
    return request


@atomic
@scopes_disabled()
def reject(*, actor: Membership, request: ChangeRequest, reason: str) -> ChangeRequest:
    approval.reject(actor, request, reason, f"{request.kind}.rejected")
    return request


@atomic
@scopes_disabled()
def withdraw(*, actor: Membership, request: ChangeRequest) -> ChangeRequest:
    """Until an operator has approved, since it may act on that at once."""
    actor.require(Permission.BID)
    if request.organisation_id != actor.organisation_id:
        raise Forbidden(_("Only the company that made a request can withdraw it."))
    now = approval.take_turn(request)
    if request.status not in OPEN or request.approved_by:
        raise Conflict(_("%s can no longer be withdrawn.") % request, code="decided")
    was_sealed = request.status == Status.SEALED
    approval.end(request, Approval.WITHDRAWN, now)
    _log(actor, "withdrawn", request)
    if not was_sealed:
        approval.tell(request, request.operators, _("%(number)s is withdrawn"))
    return request


def advance() -> None:
    """A duty of the clock. Not a step of closing, which must not wait for a point's turn."""
    sealed = ChangeRequest.objects.filter(status=Status.SEALED).values("auction")
    ended = Auction.objects.filter(pk__in=sealed, next_transition_at=None)
    for auction in ended.exclude(status=Stage.APPROVAL).select_related("point")[:100]:
        with atomic():
            capacity.lock(auction.place.place_key)
            _unseal(auction)
    now = time.now()
    due = ChangeRequest.objects.filter(status=Status.WAITING, start__lte=now)
    for request in due.select_related("point")[:100]:
        with atomic():
            approval.take_turn(request)
            if request.status == Status.WAITING:
                approval.expire(request, now, f"{request.kind}.expired")
