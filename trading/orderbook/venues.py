"""Setting up continuous trading in a market."""

from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from participants.collateral.credit import CURRENCY
from portal.access import Actor, Permission
from portal.audit import operations as audit
from portal.errors import Invalid
from portal.markets.models import Market
from portal.validation import save_valid
from trading.orderbook import sessions
from trading.orderbook.models import Venue

SETTINGS = [f.name for f in Venue._meta.concrete_fields if f.name not in ("id", "market")]


@transaction.atomic
def create_venue(*, actor: Actor, market: Market, **settings: Any) -> Venue:
    actor.require(Permission.MANAGE_MARKETS)
    sessions.lock_timetable(market.pk)
    if market.currency != CURRENCY:
        message = _("Orders are secured by collateral in %s, so the market must use that currency.")
        raise Invalid.at("market", message % CURRENCY)
    if Venue.objects.filter(market=market).exists():
        raise Invalid.at("market", _("This market already has an order book."), code="exists")
    venue = Venue(market=market)
    save_valid(venue, settings)
    audit.record(actor, "order_book.created", market.code, details=settings)
    sessions.follow_timetable(venue)
    return venue


@transaction.atomic
def change_venue(*, actor: Actor, venue: Venue, **settings: Any) -> Venue:
    """A session that has opened keeps its hours and products. New limits bind new orders."""
    actor.require(Permission.MANAGE_MARKETS)
    sessions.lock_timetable(venue.market_id)
    venue = Venue.objects.select_related("market").get(pk=venue.pk)
    changes = {name: value for name, value in settings.items() if getattr(venue, name) != value}
    save_valid(venue, changes)
    audit.record(actor, "order_book.changed", venue.market.code, details=changes)
    sessions.plan_again(venue)
    return venue
