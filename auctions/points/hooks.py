from django.utils.translation import gettext_lazy as _

from auctions.points import queries
from portal.access import Audience
from portal.web import menu, search

menu.add(menu.MARKET, _("Gas points"), "points", Audience.PUBLIC, order=30)
search.add(
    search.Source(
        "point",
        _("Gas points"),
        Audience.PUBLIC,
        lambda actor: queries.points(),
        ("code", "name", "eic"),
        lambda point, actor: search.Hit(str(point), point.eic, point.get_absolute_url()),
    )
)
