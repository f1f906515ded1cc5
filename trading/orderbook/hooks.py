from datetime import timedelta

from django.conf import settings
from django.utils.module_loading import import_string
from django.utils.translation import gettext_lazy as _

from participants.collateral import decrease
from portal import verification
from portal.access import Audience, Permission
from portal.jobs import clock, outbox
from portal.web import menu
from trading.orderbook import confirmations, queries, sessions
from trading.orderbook.orders import withdrawal
from trading.orderbook.verification import differing_books

menu.add(
    menu.TRADING,
    _("Order book"),
    "order-book",
    Audience.MEMBER,
    order=30,
    when=lambda request: (
        request.actor.can(Permission.MANAGE_MARKETS)
        or (request.actor.can(Permission.VIEW_BIDS) and queries.venues().exists())
    ),
)
clock.register(sessions.advance, every=timedelta(seconds=1))
outbox.subscribe("trading_session.closed", confirmations.confirm_all)
outbox.subscribe("standing.changed", withdrawal.remove_barred)
decrease.add_exposures(queries.exposures)
verification.register("Order books", differing_books)
if settings.TIELINE_DEMO:
    clock.register(import_string("trading.orderbook.demo.simulate"), every=timedelta(seconds=4))
