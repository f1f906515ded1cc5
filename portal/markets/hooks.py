from django.utils.translation import gettext_lazy as _

from portal.access import Permission
from portal.markets.models import Market
from portal.web import checklist, menu

menu.add(menu.PLATFORM, _("Markets"), "markets", Permission.MANAGE_MARKETS, order=60)
checklist.add(
    checklist.Step(
        20,
        _("Add a market"),
        _("Start from the preset for its rulebook."),
        "market-new",
        lambda: Market.objects.exists(),
    )
)
