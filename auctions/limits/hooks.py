from django.utils.translation import gettext_lazy as _

from auctions.limits import queries
from auctions.limits.verification import differing_limits
from portal import verification
from portal.access import Permission
from portal.web import menu

verification.register("Gas limits and locks", differing_limits)
for section, permission in (
    (menu.SELLING, Permission.SET_LIMITS),
    (menu.MONEY, Permission.VIEW_CREDIT),
    (menu.MONEY, Permission.MANAGE_COLLATERAL),
):
    menu.add(
        section,
        _("Gas limits"),
        "limits",
        permission,
        order=75,
        when=lambda request: bool(request.actor and queries.is_concerned(request.actor)),
    )
