from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from auctions.network import queries
from auctions.points.models import PointOperator
from portal.access import Audience
from portal.web import checklist, menu, search

menu.add(menu.MARKET, _("Borders"), "borders", Audience.PUBLIC, order=60)
search.add(
    search.Source(
        "border",
        _("Borders"),
        Audience.PUBLIC,
        lambda actor: queries.borders(),
        ("code", "from_eic", "to_eic"),
        lambda border, actor: search.Hit(
            border.code,
            f"{border.from_name} {border.from_eic} → {border.to_name} {border.to_eic}",
            f"{reverse('auctions')}?border={border.code}",
        ),
    )
)
checklist.add(
    checklist.Step(
        60,
        _("Give the operator a border or a gas point"),
        _("Each direction is a border of its own. For gas, add or import Gas points."),
        "borders",
        lambda: queries.borders().exists() or PointOperator.objects.exists(),
    )
)
