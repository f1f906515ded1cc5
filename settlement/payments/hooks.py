from datetime import timedelta

from django.utils.translation import gettext_lazy as _

from portal import verification
from portal.access import Audience, Permission
from portal.jobs import clock
from portal.web import menu, panels, work
from settlement.payments import collection, queries
from settlement.payments.verification import differing_payments
from settlement.payments.views import payments_panel

menu.add(menu.MONEY, _("Payments"), "open-items", Permission.VIEW_ACCOUNTS, order=42)
panels.add("invoice", "settlement/payments/panel.html", payments_panel, Audience.MEMBER)
work.add(queries.awaited_payments, Permission.VIEW_ACCOUNTS)
work.add(queries.waiting_requests, Permission.SETTLE)
clock.register(collection.watch_due_dates, every=timedelta(minutes=5))
verification.register("Payments", differing_payments)
