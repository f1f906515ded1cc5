from collections.abc import Collection, Iterator
from datetime import datetime, timedelta
from decimal import Decimal

from django.db.transaction import atomic
from django.utils.translation import gettext as _
from django_scopes import scopes_disabled

from auctions.contracts.terms import Grade
from auctions.mechanisms import buy_back as mechanism
from auctions.mechanisms.gas_calendar.days import day_period, gas_day
from auctions.points.models import Point
from participants.organisations import roles
from participants.organisations.models import Membership, Organisation
from participants.terms.models import Transaction
from portal import time
from portal.access import Permission
from portal.audit import operations as audit
from portal.errors import Conflict, Fault, Forbidden, Invalid, refuse_faults
from portal.validation import required_text
from trading.congestion import queries
from trading.congestion.buy_backs import closing
from trading.congestion.models import BuyBack, BuyBackBid
from trading.secondary import capacity, checks

MAX_MINUTES = 24 * 60


@atomic
@scopes_disabled()
def call(
    *,
    actor: Membership,
    point: Point,
    grade: Grade,
    start: datetime,
    end: datetime,
    quantity: int,
    reserve_price: Decimal,
    maximum_price: Decimal,
    minutes: int,
    opens_at: datetime | None = None,
    invited: Collection[Organisation] = (),
) -> BuyBack:
    """By default it opens at once, for every holder. Prices are in the operator's currency."""
    actor.require(Permission.SELL)
    actor.organisation.require_approved()
    side = point.operators.filter(organisation=actor.organisation).first()
    if side is None or actor.organisation_id not in grade.operator_ids:
        raise Invalid.at("point", _("You can buy back only capacity that you operate."))
    if not 1 <= minutes <= MAX_MINUTES:
        raise Invalid.at("minutes", _("Bidding lasts from 1 to %d minutes.") % MAX_MINUTES)
    if any(each.kind != roles.Kind.NETWORK_USER for each in invited):
        raise Invalid.at("invited", _("Only network users can take part."))
    now = time.now()
    opens_at = opens_at or now
    buy_back = BuyBack(
        operator=actor.organisation,
        point=point,
        grade=grade.key,
        start=start,
        end=end,
        quantity=quantity,
        reserve_price=reserve_price,
        maximum_price=maximum_price,
        currency=side.currency,
        invited=sorted({each.pk for each in invited}),
        opens_at=opens_at,
        closes_at=(opens_at + timedelta(minutes=minutes)).replace(microsecond=0),
        status=BuyBack.Status.OPEN if opens_at == now else BuyBack.Status.PENDING,
        created_at=now,
    )
    prices = checks.price_faults(reserve_price=reserve_price, maximum_price=maximum_price)
    refuse_faults([*checks.block_faults(buy_back), *prices])
    refuse_faults(list(_faults(buy_back)))
    buy_back.save()
    audit.record(actor, "buy_back.called", buy_back.number, details={"terms": buy_back.summary})
    closing.announce(buy_back)
    return buy_back


def _faults(buy_back: BuyBack) -> Iterator[Fault]:
    if not buy_back.kind_of_capacity.is_firm:
        yield Fault("point", _("Only firm capacity is bought back (RBP Art. 17.i)."))
    if buy_back.end != day_period(gas_day(buy_back.start)).end:
        yield Fault("end", _("A buy-back is for one gas day, or the rest of one (RBP Art. 3.7)."))
    if buy_back.maximum_price < buy_back.reserve_price:
        yield Fault("maximum_price", _("The maximum price is below the reserve price."))
    elif buy_back.maximum_price * buy_back.quantity >= 10**15:
        yield Fault("maximum_price", _("Price and quantity together are too large."))
    if buy_back.opens_at < buy_back.created_at:
        yield Fault("opens_at", _("That time has passed. Leave it empty to open at once."))
    if buy_back.closes_at > buy_back.start:
        yield Fault("minutes", _("Bidding must end before the period starts."))


def _take_turn(buy_back: BuyBack) -> datetime:
    capacity.lock(buy_back.place_key)
    buy_back.refresh_from_db()
    now = time.now()
    if buy_back.has_ended or now >= buy_back.closes_at:
        raise Conflict(_("Bidding in %s has ended.") % buy_back, code="closed")
    return now


@atomic
@scopes_disabled()
def bid(*, actor: Membership, buy_back: BuyBack, quantity: int, premium: Decimal) -> BuyBackBid:
    """A company has one bid (Art. 17.v): this replaces it, and takes a new place in time."""
    actor.require(Permission.OFFER_BUY_BACK)
    own, now = actor.organisation, _take_turn(buy_back)
    if now < buy_back.opens_at:
        raise Conflict(_("Bidding in %s has not opened yet.") % buy_back, code="not_open")
    if buy_back.invited and own.pk not in buy_back.invited:
        raise Forbidden(_("The operator has not invited your company."), code="not_invited")
    checks.require_entitled(own, buy_back, Transaction.SURRENDER)
    refuse_faults([*checks.quantity_faults(quantity), *checks.price_faults(premium=premium)])
    capacity.promises_of(buy_back).filter(organisation=own).delete()
    capacity.require_free(own.pk, buy_back, quantity)
    mechanism.check_bid(
        mechanism.Bid(str(own.pk), quantity, premium),
        held=quantity,
        reserve_price=buy_back.reserve_price,
        maximum_price=buy_back.maximum_price,
    )
    capacity.promise(own.pk, buy_back, buy_back.run._replace(quantity=quantity))
    return _register(actor, buy_back, quantity, premium, now)


@atomic
@scopes_disabled()
def withdraw_bid(*, actor: Membership, buy_back: BuyBack) -> None:
    actor.require(Permission.OFFER_BUY_BACK)
    now = _take_turn(buy_back)
    if not queries.own_bid(buy_back, actor.organisation_id):
        raise Conflict(_("You have no bid in %s.") % buy_back, code="no_bid")
    capacity.promises_of(buy_back).filter(organisation=actor.organisation).delete()
    _register(actor, buy_back, 0, Decimal(0), now)


def _register(
    actor: Membership, buy_back: BuyBack, quantity: int, premium: Decimal, now: datetime
) -> BuyBackBid:
    action = "buy_back.bid_placed" if quantity else "buy_back.bid_withdrawn"
    audit.record(actor, action, buy_back.number, at=now, private_until=buy_back.closes_at)
    return BuyBackBid.objects.create(
        organisation=actor.organisation,
        buy_back=buy_back,
        quantity=quantity,
        premium=premium,
        placed_at=now,
        placed_by=actor.user,
    )


@atomic
@scopes_disabled()
def cancel(*, actor: Membership, buy_back: BuyBack, reason: str) -> BuyBack:
    """Only before bidding ends: from then on the bids bind both sides (Art. 17.ix)."""
    actor.require(Permission.SELL)
    if buy_back.operator_id != actor.organisation_id:
        raise Forbidden(_("Only the operator that called a buy-back can cancel it."))
    _take_turn(buy_back)
    buy_back.reason = required_text(reason, field="reason")
    buy_back.status = BuyBack.Status.CANCELLED
    buy_back.save()
    capacity.promises_of(buy_back).delete()
    audit.record(actor, "buy_back.cancelled", buy_back.number, details={"reason": buy_back.reason})
    subject = _("The buy-back %s is cancelled") % buy_back
    closing.tell(buy_back, closing.audience(buy_back), "cancelled", subject, buy_back.reason)
    return buy_back
