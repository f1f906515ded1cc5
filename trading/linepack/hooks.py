from datetime import timedelta

from django.utils.translation import gettext_lazy as _

from portal import verification
from portal.access import Permission
from portal.jobs import clock
from portal.web import menu, work
from trading.linepack import queries, reports, views
from trading.linepack.verification import differing_days

clock.register(reports.queue_due, every=timedelta(hours=1))
verification.register("Linepack", differing_days)
work.add(queries.waiting, Permission.VALIDATE_USERS)
for _section, _permission, _when in (
    (menu.TRADING, Permission.VIEW_RIGHTS, views.is_offered),
    (menu.SELLING, Permission.FOLLOW_SALES, views.may_offer),
    (menu.PLATFORM, Permission.MANAGE_AUCTIONS, views.is_offered),
):
    menu.add(_section, _("Linepack"), "linepack", _permission, order=77, when=_when)
