"""Taking orders out of a book (Rule 18, section 4). It adds no risk, so it needs no signature."""

from collections.abc import Iterable
from datetime import datetime

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django_scopes import scopes_disabled

from participants.ledger import operations as ledger
from participants.organisations.models import Organisation
from portal import locks, time
from portal.access import Actor, Permission
from portal.audit import operations as audit
from portal.errors import Conflict, Forbidden
from portal.notices import operations as notices
from portal.notices.models import Topic
from trading.orderbook import queries
from trading.orderbook.models import Order, OrderBook, Venue
from trading.orderbook.orders.changes import Changes


def lock_books(*ids: int) -> list[OrderBook]:
    """The books as they stand once nobody else is changing them."""
    locks.acquire(locks.Space.ORDER_BOOK, *ids)
    return list(queries.books().filter(pk__in=ids))


def still_open(actor: Actor, order: Order) -> Order:
    """The caller has the book's lock."""
    if order.organisation_id != actor.organisation_id:
        raise Forbidden(_("This is not your organisation's order."))
    order = queries.orders().get(pk=order.pk)
    if order.status != Order.Status.OPEN:
        message = _("The order is no longer in the book. Its status: %s.")
        raise Conflict(message % order.get_status_display(), code="order_finished")
    return order


@transaction.atomic
@scopes_disabled()
def withdraw_order(*, actor: Actor, order: Order) -> Order:
    actor.require(Permission.BID)
    [book] = lock_books(order.book_id)
    order = still_open(actor, order)
    ledger.lock_accounts(actor.organisation_id)
    _withdraw(actor, book, [order])
    return order


@transaction.atomic
@scopes_disabled()
def withdraw_all(*, actor: Actor, venue: Venue) -> int:
    """All the organisation's open orders in the market, in one step. Returns their number."""
    actor.require(Permission.BID)
    own = _open_orders(actor.organisation).filter(book__session__venue=venue)
    count = 0
    for book in _lock_all(own, actor.organisation):
        if orders := list(own.filter(book=book)):
            _withdraw(actor, book, orders)
            count += len(orders)
    return count


@transaction.atomic
def remove_barred(*, organisation_id: int, **event: object) -> None:
    """A job: a member that is suspended or has left keeps no order in any book."""
    organisation = Organisation.objects.get(pk=organisation_id)
    if organisation.is_approved:
        return
    for book in _lock_all(_open_orders(organisation), organisation):
        changes = Changes(book, time.now())
        remove(changes, organisation)
        changes.save()


def remove(changes: Changes, organisation: Organisation) -> None:
    book = changes.book
    if not (orders := list(_open_orders(organisation).filter(book=book))):
        return
    changes.withdraw(orders, Order.Status.REMOVED)
    log(None, "order.removed", book, orders, changes.now)
    notices.send(
        organisation,
        key=f"orders-removed:{book.pk}:{book.sequence}",
        topic=Topic.OPERATIONAL,
        subject=_("Your orders for %s were removed") % book,
        body=_("You may no longer trade in %s. Your trades stand.") % book.session.venue,
        link=book.session.get_absolute_url(),
    )


def log(
    actor: Actor | None, action: str, book: OrderBook, orders: list[Order], now: datetime
) -> None:
    """With no figures, and private while the session runs."""
    audit.record(
        actor,
        action,
        book.reference,
        organisation=orders[0].organisation,
        details={"orders": [order.pk for order in orders]},
        at=now,
        private_until=book.session.closes_at,
    )


def _open_orders(organisation: Organisation) -> QuerySet[Order]:
    found = Order.objects.filter(organisation=organisation, status=Order.Status.OPEN)
    return found.select_related("organisation").order_by("pk")


def _lock_all(orders: QuerySet[Order], owner: Organisation) -> Iterable[OrderBook]:
    books = lock_books(*orders.order_by().values_list("book", flat=True).distinct())
    ledger.lock_accounts(owner.pk)
    return books


def _withdraw(actor: Actor, book: OrderBook, orders: list[Order]) -> None:
    changes = Changes(book, time.now())
    changes.withdraw(orders, Order.Status.WITHDRAWN)
    changes.save()
    log(actor, "order.withdrawn", book, orders, changes.now)
