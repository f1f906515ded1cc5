from django.utils.translation import gettext_lazy as _

from auctions.contracts import jobs, views
from auctions.contracts.queries import contracts
from auctions.contracts.verification import differing_contracts
from portal import verification
from portal.access import Permission
from portal.jobs import outbox
from portal.web import menu, panels, search

outbox.subscribe("contracts.concluded", jobs.confirm_all)
verification.register("Gas contracts", differing_contracts)
menu.add(
    menu.TRADING,
    _("Gas portfolio"),
    "gas-portfolio",
    Permission.VIEW_RIGHTS,
    order=35,
    when=views.has_held_gas,
)
for section, permission in (
    (menu.SELLING, Permission.FOLLOW_SALES),
    (menu.MONEY, Permission.SETTLE),
):
    menu.add(
        section, _("Gas contracts"), "gas-contracts", permission, order=74, when=views.has_contracts
    )
panels.add(
    "auction",
    "auctions/contracts/panel.html",
    views.auction_panel,
    Permission.VIEW_DOCUMENTS,
    order=30,
)
search.add(
    search.Source(
        "contract",
        _("Gas contracts"),
        Permission.VIEW_DOCUMENTS,
        lambda actor: contracts(),
        ("number", "reference"),
        lambda contract, actor: search.Hit(
            contract.number,
            f"{contract.organisation} · {contract.operator}",
            contract.get_absolute_url(),
        ),
    )
)
