from auctions.cover import queries, views
from auctions.lifecycle.commodities import ELECTRICITY, only
from participants.collateral import decrease
from portal.access import Permission
from portal.web import panels

panels.add(
    "credit", "auctions/cover/credit_panel.html", views.credit_panel, Permission.VIEW_ACCOUNTS
)
panels.add(
    "auction",
    "auctions/cover/auction_panel.html",
    only(ELECTRICITY, views.auction_panel),
    Permission.VIEW_CREDIT,
    order=5,
)
decrease.add_exposures(queries.exposures)
