from portal.access import Permission
from portal.web import panels, work
from settlement.payments.queries import awaited_payments
from settlement.payments.views import payments_panel

panels.add("invoice", "settlement/payments/panel.html", payments_panel, Permission.VIEW_ACCOUNTS)
work.add(awaited_payments, Permission.SETTLE)
