from portal.access import Permission
from portal.jobs import outbox
from portal.web import panels
from settlement.confirmations.jobs import confirm_all
from settlement.confirmations.views import confirmation_panel

outbox.subscribe("auction.closed", confirm_all)
panels.add(
    "allocation-actions",
    "settlement/confirmations/link.html",
    confirmation_panel,
    Permission.VIEW_BIDS,
)
