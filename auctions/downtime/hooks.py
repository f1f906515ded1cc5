import os
from datetime import timedelta

from django.utils.translation import gettext_lazy as _

from auctions.downtime import operations, queries, uptime
from portal.access import Permission
from portal.jobs import clock
from portal.web import menu, work

clock.register(operations.report_missed_gates, every=timedelta(seconds=2))
work.add(queries.undecided, Permission.MANAGE_AUCTIONS)
menu.add(menu.PLATFORM, _("Downtime"), "downtimes", Permission.MANAGE_AUCTIONS, order=96)
if os.environ.get("TIELINE_WEB"):
    uptime.start_beating()
