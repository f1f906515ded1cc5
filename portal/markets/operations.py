from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from portal.access import Actor, Permission
from portal.audit import operations as audit
from portal.errors import Fault, refuse_faults
from portal.markets.models import Market
from portal.validation import save_valid

SETTINGS = [field.name for field in Market._meta.concrete_fields if field.name != "id"]
# Stored auctions and amounts are read through these.
FIXED_SETTINGS = ("code", "time_zone", "day_start", "currency")


@transaction.atomic
def create_market(*, actor: Actor, **settings: Any) -> Market:
    actor.require(Permission.MANAGE_MARKETS)
    market = Market(**settings)
    save_valid(market)
    audit.record(actor, "market.created", market.code, details=settings)
    return market


@transaction.atomic
def change_market(*, actor: Actor, market: Market, **settings: Any) -> Market:
    """Auctions that exist keep the slot length and bid rules that they were created with."""
    actor.require(Permission.MANAGE_MARKETS)
    changes = {name: value for name, value in settings.items() if getattr(market, name) != value}
    message = _("This is fixed once the market exists.")
    refuse_faults([Fault(name, message, "fixed") for name in changes if name in FIXED_SETTINGS])
    save_valid(market, changes)
    audit.record(actor, "market.changed", market.code, details=changes)
    return market
