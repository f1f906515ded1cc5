"""Offers and trades, bilateral (RBP Art. 15) and anonymous (Art. 22).

A trade spans tenants, so each operation checks for itself that the actor is a party to it.
"""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import datetime
from decimal import Decimal

from django.db.models import Q
from django.db.transaction import atomic
from django.utils.translation import gettext as _
from django_scopes import scopes_disabled

from auctions.contracts.models import Deal
from auctions.contracts.terms import Grade
from auctions.points.models import Point
from participants.organisations import roles
from participants.organisations.models import Membership, Organisation
from participants.terms.models import Transaction
from portal import formats, time
from portal.access import Permission
from portal.audit import operations as audit
from portal.errors import Conflict, Fault, Forbidden, Invalid, refuse_faults
from portal.validation import one_line
from trading.secondary import approval, booking, capacity, checks, queries, words
from trading.secondary.models import WITH_PROPERTIES, Kind, Policy, Side, Status, Transfer

MOST_PROPERTIES, LONGEST_NAME, LONGEST_VALUE = 10, 60, 200


def permission(transfer: Transfer) -> Permission:
    return Permission.TRADE_ANONYMOUSLY if transfer.is_anonymous else Permission.TRADE_BILATERALLY


@atomic
@scopes_disabled()
def offer(
    *,
    actor: Membership,
    point: Point,
    grade: Grade,
    start: datetime,
    end: datetime,
    quantity: int,
    kind: str,
    buyer: Organisation | None = None,
    side: str = Side.SELL,
    valid_until: datetime | None = None,
    price: Decimal | None = None,
    currency: str = "",
    fee_limit: Decimal | None = None,
    contract: str = "",
    balancing_groups: Collection[str] = (),
    properties: Sequence[Mapping[str, str]] = (),
) -> Transfer:
    """To `buyer` or, without one, on the anonymous board. By default it stands until `start`."""
    transfer = Transfer(
        point=point,
        grade=grade.key,
        start=start,
        end=end,
        quantity=quantity,
        kind=kind,
        side=side,
        is_anonymous=buyer is None,
        buyer=buyer,
        status=Status.OFFERED,
        valid_until=valid_until or start,
        price=price,
        fee_limit=fee_limit,
        properties=[{key: one_line(each[key]) for key in ("name", "value")} for each in properties],
        currency="" if price is None else currency or point.market.currency,
    )
    actor.require(permission(transfer))
    capacity.lock(point.place_key)
    transfer.created_at = time.now()
    refuse_faults([*checks.block_faults(transfer), *_faults(transfer, actor, valid_until)])
    _require_permitted(transfer)
    if buyer:
        try:
            checks.require_entitled(buyer, transfer)
        except Forbidden as refusal:
            # Why is between the buyer and the platform or the operator.
            message = _("%s is not entitled to receive capacity at this point (RBP Art. 15.v).")
            raise Invalid.at("buyer", message % buyer, code="not_entitled") from refusal
    _join(actor, transfer, side, contract, balancing_groups)
    transfer.parties = [each.pk for each in transfer.traders]
    transfer.save()
    _promise(transfer, transfer.valid_until)
    _log_offerer(actor, "transfer.offered", transfer)
    if buyer:
        more = _("%(seller)s offers it to you until %(time)s.") % {
            "seller": actor.organisation,
            "time": formats.when(transfer.valid_until),
        }
        subject = _("Capacity is offered to you: %(number)s")
        lines = [f"{more} {words.EFFECTS[kind]}", *words.property_lines(transfer)]
        approval.tell(transfer, [buyer], subject, "\n".join(lines))
    return transfer


def _log_offerer(actor: Membership, action: str, transfer: Transfer) -> None:
    """The platform reads every log, which must not tell it whose an offer on the board is."""
    audit.record(
        actor,
        action,
        transfer.number,
        details={"terms": " · ".join([transfer.summary, *words.property_lines(transfer)])},
        private_until=transfer.valid_until if transfer.is_anonymous else None,
    )


def _faults(transfer: Transfer, actor: Membership, valid_until: datetime | None) -> Iterator[Fault]:
    yield from checks.price_faults(price=transfer.price, fee_limit=transfer.fee_limit)
    if transfer.kind not in Kind.values:
        yield Fault("kind", _("Choose a transfer of use, an assignment or a sublet."))
    if transfer.side not in (Side.values if transfer.is_anonymous else [Side.SELL]):
        yield Fault("side", _("Only the seller starts a bilateral trade (RBP Art. 15.iii)."))
    buyer = transfer.buyer
    if buyer and (buyer == actor.organisation or buyer.kind != roles.Kind.NETWORK_USER):
        yield Fault("buyer", _("Choose another network user."))
    if transfer.is_anonymous and transfer.price is None:
        yield Fault("price", _("An offer on the board needs a price."), "required")
    if transfer.currency and not re.fullmatch("[A-Z]{3}", transfer.currency):
        yield Fault("currency", _("Give three capital letters, such as EUR."))
    if valid_until and not transfer.created_at < valid_until <= transfer.start:
        yield Fault("valid_until", _("An offer ends between now and the start of its period."))
    takes_over = (transfer.side, transfer.kind) == (Side.BUY, Kind.ASSIGNMENT)
    if takes_over != (transfer.fee_limit is not None):
        message = _("An offer to buy by assignment, and no other, limits the fees it takes over.")
        yield Fault("fee_limit", message)
    if transfer.properties:
        yield from (Fault("properties", message) for message in _property_faults(transfer))


def _property_faults(transfer: Transfer) -> Iterator[str]:
    if transfer.is_anonymous or transfer.point.kind not in WITH_PROPERTIES:
        yield _("Only a bilateral trade of storage or LNG capacity takes further properties.")
    if len(transfer.properties) > MOST_PROPERTIES:
        yield _("Give at most %d properties.") % MOST_PROPERTIES
        return
    seen = set()
    for number, each in enumerate(transfer.properties, 1):
        name, value = each["name"], each["value"]
        if not (0 < len(name) <= LONGEST_NAME and 0 < len(value) <= LONGEST_VALUE):
            yield _(
                "Property %(number)d needs a name of up to %(name)d characters, and a value of up "
                "to %(value)d."
            ) % {"number": number, "name": LONGEST_NAME, "value": LONGEST_VALUE}
        elif name.casefold() in seen:
            yield _("The property “%s” is given twice.") % name
        seen.add(name.casefold())


def _require_permitted(transfer: Transfer) -> None:
    for operator in transfer.operators:
        if transfer.kind not in queries.policy(operator).kinds:
            message = _("%s does not permit this type of transfer (RBP Art. 15.ii).") % operator
            raise Invalid.at("kind", message, code="not_permitted")


def _join(
    actor: Membership, transfer: Transfer, side: str, contract: str, named: Collection[str]
) -> None:
    """The actor's company takes one side of the trade."""
    organisation = actor.organisation
    deed = Transaction.ANONYMOUS_TRADE if transfer.is_anonymous else Transaction.BILATERAL_TRADE
    checks.require_entitled(organisation, transfer, deed)
    groups = checks.groups(organisation, transfer, named)
    if side == Side.BUY:
        if contract:
            raise Invalid.at("contract", _("Only the seller names a contract."))
        transfer.buyer, transfer.buyer_groups = organisation, groups
        return
    transfer.seller, transfer.seller_groups = organisation, groups
    capacity.lock_for_booking(transfer, *(each.pk for each in transfer.traders))
    capacity.require_free(organisation.pk, transfer, transfer.quantity)
    if contract or transfer.kind == Kind.ASSIGNMENT:
        deals = capacity.contracts_for(organisation.pk, transfer, contract)
        transfer.deal = _within_limit(transfer, capacity.covering(organisation.pk, transfer, deals))


def _within_limit(transfer: Transfer, deals: list[Deal]) -> Deal:
    for deal in deals:
        fee, currency = booking.unit_fee(deal, transfer.run)
        if transfer.fee_limit is None or (
            currency == transfer.currency and fee <= transfer.fee_limit
        ):
            return deal
    message = _("Your contract's fees are above the buyer's limit, or in another currency.")
    raise Conflict(message, code="over_fee_limit")


def _promise(transfer: Transfer, lapses_at: datetime | None) -> None:
    capacity.promises_of(transfer).delete()
    if transfer.seller_id:
        deal = transfer.deal if transfer.kind == Kind.ASSIGNMENT else None
        capacity.promise(transfer.seller_id, transfer, transfer.run, deal=deal, lapses_at=lapses_at)


def _open_offer(actor: Membership, transfer: Transfer) -> datetime:
    actor.require(permission(transfer))
    now = approval.take_turn(transfer)
    if transfer.status != Status.OFFERED or now >= transfer.valid_until:
        raise Conflict(_("%s is no longer on offer.") % transfer, code="not_on_offer")
    return now


@atomic
@scopes_disabled()
def withdraw(*, actor: Membership, transfer: Transfer) -> Transfer:
    now = _open_offer(actor, transfer)
    if transfer.offerer_id != actor.organisation_id:
        raise Forbidden(_("Only the company that made an offer can withdraw it."))
    approval.end(transfer, Status.WITHDRAWN, now)
    _log_offerer(actor, "transfer.withdrawn", transfer)
    approval.tell(transfer, transfer.traders, _("%(number)s is withdrawn"))
    return transfer


def _require_addressed(actor: Membership, transfer: Transfer) -> None:
    if transfer.offerer_id == actor.organisation_id:
        raise Conflict(_("This is your own offer. You can withdraw it."), code="own_offer")
    if not transfer.is_anonymous and transfer.buyer_id != actor.organisation_id:
        raise Forbidden(_("This offer is not made to you."))


@atomic
@scopes_disabled()
def decline(*, actor: Membership, transfer: Transfer) -> Transfer:
    now = _open_offer(actor, transfer)
    _require_addressed(actor, transfer)
    if transfer.is_anonymous:
        raise Conflict(_("An offer on the board cannot be declined."), code="anonymous")
    approval.end(transfer, Status.DECLINED, now)
    audit.record(actor, "transfer.declined", transfer.number)
    approval.tell(transfer, transfer.traders, _("%(number)s is declined"))
    return transfer


@atomic
@scopes_disabled()
def accept(
    *,
    actor: Membership,
    transfer: Transfer,
    contract: str = "",
    balancing_groups: Collection[str] = (),
) -> Transfer:
    """The whole offer. It binds both sides, and takes effect once its operators approve."""
    now = _open_offer(actor, transfer)
    _require_addressed(actor, transfer)
    _require_permitted(transfer)
    try:
        checks.require_entitled(Organisation.objects.get(pk=transfer.offerer_id or 0), transfer)
    except Forbidden:
        message = _("The company that made this offer may not trade here at present.")
        raise Conflict(message, code="not_on_offer") from None
    side = Side.BUY if transfer.side == Side.SELL else Side.SELL
    _join(actor, transfer, side, contract, balancing_groups)
    automatic = Policy.objects.filter(pk__in=transfer.operator_ids, approves_automatically=True)
    transfer.approved_by = list(automatic.values_list("pk", flat=True))
    transfer.status, transfer.accepted_at = Status.WAITING, now
    transfer.parties = [each.pk for each in transfer.traders] + transfer.operator_ids
    transfer.save()
    _promise(transfer, transfer.start)
    audit.record(actor, "transfer.accepted", transfer.number, details={"terms": transfer.summary})
    if transfer.undecided_ids:
        more = _("It takes effect once every operator has approved it.")
        approval.tell(transfer, transfer.traders, _("%(number)s is accepted"), more)
        approval.ask_operators(transfer)
    else:
        _take_effect(transfer, now)
    return transfer


@atomic
@scopes_disabled()
def approve(*, actor: Membership, transfer: Transfer) -> Transfer:
    now = approval.begin_decision(actor, transfer)
    for trader in transfer.traders:
        checks.require_entitled(trader, transfer)
    transfer.approved_by.append(actor.organisation_id)
    transfer.save()
    approval.log(actor, "transfer.approved", transfer)
    if not transfer.undecided_ids:
        _take_effect(transfer, now)
    return transfer


@atomic
@scopes_disabled()
def reject(*, actor: Membership, transfer: Transfer, reason: str) -> Transfer:
    approval.reject(actor, transfer, reason, "transfer.rejected")
    return transfer


def _take_effect(transfer: Transfer, now: datetime) -> None:
    approval.end(transfer, Status.APPROVED, now)
    booking.of_transfer(transfer).post(now)
    if transfer.kind == Kind.SUBLET:
        _promise(transfer, None)
    approval.log(None, "transfer.effective", transfer)
    subject, effect = _("%(number)s has taken effect"), str(words.EFFECTS[transfer.kind])
    approval.tell(transfer, approval.parties(transfer), subject, effect)


def expire_due() -> None:
    """A duty of the clock. The deadlines hold even if it is late."""
    now = time.now()
    due = Transfer.objects.filter(
        Q(status=Status.OFFERED, valid_until__lte=now) | Q(status=Status.WAITING, start__lte=now)
    )
    for transfer in due.select_related("point")[:100]:
        with atomic():
            approval.take_turn(transfer)
            if due.filter(pk=transfer.pk).exists():
                approval.expire(transfer, now, "transfer.expired")


@atomic
def set_policy(
    *, actor: Membership, kinds: Collection[str], approves_automatically: bool = False
) -> Policy:
    """It applies to what is offered or accepted from now on."""
    actor.require(Permission.SELL)
    if unknown := sorted(set(kinds) - set(Kind.values)):
        raise Invalid.at("kinds", _("“%s” is no type of transfer.") % unknown[0])
    terms = {
        "kinds": [kind for kind in Kind.values if kind in kinds],
        "approves_automatically": approves_automatically,
    }
    policy, _created = Policy.objects.update_or_create(operator=actor.organisation, defaults=terms)
    audit.record(actor, "transfer.policy_set", actor.organisation.name, details=terms)
    return policy
