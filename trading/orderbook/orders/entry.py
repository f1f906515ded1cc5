"""Entering and amending orders (Rule 18, sections 3 and 4).

An order takes its book's lock, matches without writing, and then takes the locks of all the credit
accounts that the match touches in one ordered call. Only then does it read the time and its credit.
"""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from uuid import UUID

from django.db import transaction
from django.utils.translation import gettext as _
from django_scopes import scopes_disabled

from participants.collateral import credit
from participants.ledger import operations as ledger
from participants.organisations import eligibility
from participants.organisations.models import Organisation
from portal import formats, time
from portal.access import Actor, Permission
from portal.errors import Conflict, Forbidden
from portal.money import ZERO
from trading.mechanisms import matching, products
from trading.orderbook import queries, signing
from trading.orderbook.models import Order, OrderBook, Side, Signature, Venue
from trading.orderbook.orders import terms as order_terms
from trading.orderbook.orders import withdrawal
from trading.orderbook.orders.changes import Changes
from trading.orderbook.orders.terms import Terms


@dataclass(frozen=True)
class Outcome:
    """What an order does to the book as it stands."""

    fills: list[tuple[Order, int]]
    left: int
    status: str
    barred: list[Organisation]  # whose orders it met, and who may no longer trade


@dataclass(frozen=True)
class Preview:
    terms: Terms
    volume: int
    value: Decimal  # at the order's own price, without tax
    needed: Decimal  # credit, with tax
    traded: int
    average_price: Decimal | None
    left: int
    status: str


def submit_order(
    *,
    actor: Actor,
    book: OrderBook,
    side: str,
    price: Decimal,
    quantity: Decimal | int,
    type: str = Order.Type.GTC,
    ticket: UUID | None = None,
) -> Order:
    """A second call with the same `ticket` returns the first one's order."""
    actor.require(Permission.BID)
    terms = order_terms.read(
        book.session.venue, side=side, price=price, quantity=quantity, type=type
    )
    with transaction.atomic(), scopes_disabled():
        [book] = withdrawal.lock_books(book.pk)
        return _entered_with(actor, ticket) or _enter(actor, book, terms, ticket=ticket)


def amend_order(
    *,
    actor: Actor,
    order: Order,
    price: Decimal,
    quantity: Decimal | int,
    expected_left: int | None = None,
    ticket: UUID | None = None,
) -> Order:
    """Withdraw the order and enter a new one, or do neither. The new one queues last.

    With `expected_left`, it is refused if the order has traded since the caller looked at it.
    """
    actor.require(Permission.BID)
    terms = order_terms.read(
        order.book.session.venue, side=order.side, price=price, quantity=quantity, type=order.type
    )
    with transaction.atomic(), scopes_disabled():
        [book] = withdrawal.lock_books(order.book_id)
        if entered := _entered_with(actor, ticket):
            return entered
        order = withdrawal.still_open(actor, order)
        if expected_left not in (None, order.left):
            message = _("The order has traded meanwhile, and %d MW are left. It stays as it is.")
            raise Conflict(message % order.left, code="order_traded")
        return _enter(actor, book, terms, ticket=ticket, replaces=order)


@scopes_disabled()
def preview(*, actor: Actor, book: OrderBook, terms: Terms, replaces: Order | None) -> Preview:
    """What the order would do now. It refuses as entering would, and changes nothing."""
    actor.require(Permission.BID)
    now = time.now()
    _require_may_trade(actor, book, now)
    _position, needed = _require_credit(actor.organisation, book, terms, replaces, now)
    outcome = _match(actor, book, terms)
    traded = terms.quantity - outcome.left
    cost = sum((resting.price * quantity for resting, quantity in outcome.fills), ZERO)
    return Preview(
        terms=terms,
        volume=terms.quantity * book.hours,
        value=products.value(terms.cents, terms.quantity, book.hours),
        needed=needed,
        traded=traded,
        average_price=cost / traded if traded else None,
        left=outcome.left,
        status=outcome.status,
    )


def _entered_with(actor: Actor, ticket: UUID | None) -> Order | None:
    if ticket is None:
        return None
    return Order.objects.filter(organisation=actor.organisation_id, ticket=ticket).first()


def _enter(
    actor: Actor,
    book: OrderBook,
    terms: Terms,
    *,
    ticket: UUID | None,
    replaces: Order | None = None,
) -> Order:
    outcome = _match(actor, book, terms)
    ledger.lock_accounts(
        actor.organisation_id,
        *(resting.organisation_id for resting, _quantity in outcome.fills),
        *(organisation.pk for organisation in outcome.barred),
    )
    now = time.now()
    actor.organisation.refresh_from_db(fields=["status"])
    signature = _require_may_trade(actor, book, now)
    position, _needed = _require_credit(actor.organisation, book, terms, replaces, now)
    order = Order(
        organisation=actor.organisation,
        book=book,
        signature=signature,
        **terms._asdict(),
        tax_rate=position.tax_rate,
        replaces=replaces,
        ticket=ticket,
        is_simulated=signature.method == Signature.Method.SIMULATED,
        status=outcome.status,
        left=outcome.left,
    )
    changes = Changes(book, now)
    for organisation in outcome.barred:
        withdrawal.remove(changes, organisation)
    changes.withdraw([replaces] if replaces else [], Order.Status.AMENDED)
    changes.enter(order, outcome.fills)
    changes.save()
    withdrawal.log(actor, "order.amended" if replaces else "order.entered", book, [order], now)
    return order


def _match(actor: Actor, book: OrderBook, terms: Terms) -> Outcome:
    buying = terms.side == Side.BUY
    within = {"cents__lte" if buying else "cents__gte": terms.cents}
    opposite = queries.resting(book, Side.SELL if buying else Side.BUY).filter(**within)
    opposite = opposite.select_related("organisation")
    incoming = matching.Order(0, actor.organisation_id, *terms)
    barred: list[Organisation] = []
    while True:
        # Each resting order has a contract or more, so no match reads beyond this many.
        rows = {row.pk: row for row in opposite.exclude(organisation__in=barred)[: terms.quantity]}
        result = matching.match(
            incoming,
            (matching.Resting(r.pk, r.organisation_id, r.cents, r.left) for r in rows.values()),
        )
        fills = [(rows[int(resting.id)], quantity) for resting, quantity in result.fills]
        met = {resting.organisation for resting, _quantity in fills}
        if not (found := [each for each in met if not _is_eligible(each, book.session.venue)]):
            status = Order.Status.OPEN if result.status == "resting" else result.status
            return Outcome(fills, result.left, status, barred)
        barred += found


def _is_eligible(organisation: Organisation, venue: Venue) -> bool:
    try:
        eligibility.require_eligible(organisation, venue.market, venue)
    except Forbidden:
        return False
    return True


def _require_may_trade(actor: Actor, book: OrderBook, now: datetime) -> Signature:
    session = book.session
    if session.has_ended(now):
        raise Conflict(_("This session has ended."), code="session_closed")
    if now < session.opens_at:
        message = _("The session opens at %s.") % formats.when(session.opens_at, session.zone)
        raise Conflict(message, code="session_not_open")
    eligibility.require_eligible(actor.organisation, session.venue.market, session.venue)
    if (signature := signing.signature_of(actor, session)) is None:
        message = _("Sign for session %s first. That holds until it ends (Rule 18, section 2).")
        raise Conflict(message % session.code, code="not_signed")
    return signature


def _require_credit(
    organisation: Organisation, book: OrderBook, terms: Terms, replaces: Order | None, now: datetime
) -> tuple[credit.Position, Decimal]:
    exposure = credit.Exposure(now, book.delivery_date)
    position = credit.position(organisation, at=now, securing=exposure)
    needed = products.hold(terms.side, terms.cents, terms.quantity, book.hours, position.tax_rate)
    available = position.headroom + (replaces.held if replaces else ZERO)
    if needed and needed > available:
        message = _(
            "The order needs %(needed)s of credit with tax, and your limit allows %(available)s. "
            "Lower its price or quantity, withdraw other orders, or add collateral."
        )
        figures = {
            "needed": formats.money(needed, position.currency),
            "available": formats.money(max(available, ZERO), position.currency),
        }
        raise Conflict(message % figures, code="insufficient_credit")
    return position, needed
