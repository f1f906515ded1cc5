from datetime import timedelta

from portal import verification
from portal.access import Permission
from portal.jobs import clock
from portal.web import panels, work
from settlement.disputes import operations, queries, views
from settlement.disputes.verification import differing_disputes

PANEL = "settlement/disputes/panel.html"

panels.add("invoice", PANEL, views.disputes_panel, Permission.VIEW_ACCOUNTS, order=60)
work.add(queries.dispute_work, Permission.SETTLE)
clock.register(operations.watch_disputes, every=timedelta(minutes=5))
verification.register("Disputes", differing_disputes)
