from datetime import timedelta

from django.utils.translation import gettext_lazy as _

from portal import verification
from portal.access import Permission
from portal.jobs import clock
from portal.web import menu, work
from trading.secondary import operations, queries
from trading.secondary.verification import differing_trades
from trading.secondary.views import lists

clock.register(operations.expire_due, every=timedelta(seconds=10))
verification.register("Secondary trades", differing_trades)
work.add(queries.waiting, Permission.SELL)
for _section, _permission, _when in (
    (menu.TRADING, Permission.VIEW_RIGHTS, lists.is_gas_user),
    (menu.SELLING, Permission.FOLLOW_SALES, lists.oversees_gas),
    (menu.PLATFORM, Permission.MANAGE_AUCTIONS, lists.oversees_gas),
):
    menu.add(_section, _("Secondary market"), "transfers", _permission, order=76, when=_when)
