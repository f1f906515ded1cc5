from datetime import timedelta

from django.utils.translation import gettext_lazy as _

from auctions.lifecycle import electricity, queries, transitions
from auctions.lifecycle.cancellation.announcement import tell_everybody
from auctions.lifecycle.commodities import ELECTRICITY, only
from auctions.lifecycle.models import Status
from auctions.lifecycle.offers import operations as offers
from auctions.lifecycle.views import actions_panel, specification_panel, under_way_panel
from auctions.network.concern import has_electricity
from portal.access import Audience, Permission
from portal.health import queries as health
from portal.jobs import clock
from portal.web import checklist, menu, panels, search, work

health.watch_gates(transitions.gates)
clock.register(transitions.advance)
clock.register(offers.alert_missing, every=timedelta(seconds=30))
transitions.set_course(electricity.MECHANISM, electricity.next_move)
transitions.on_entering(Status.CANCELLED, tell_everybody, mechanism=electricity.MECHANISM, order=90)
transitions.on_entering(Status.ACTIVE, offers.recompute, mechanism=electricity.MECHANISM, order=10)
menu.add(menu.MARKET, _("Auctions"), "auctions", Audience.PUBLIC, order=10)
menu.add(
    menu.SELLING, _("New auction"), "auction-new", Permission.SELL, order=10, when=has_electricity
)
panels.add(
    "home", "auctions/lifecycle/under_way_panel.html", under_way_panel, Audience.PUBLIC, order=30
)
panels.add(
    "auction",
    "auctions/lifecycle/specification_panel.html",
    only(ELECTRICITY, specification_panel),
    Audience.PUBLIC,
    order=80,
)
panels.add(
    "auction-actions", "auctions/lifecycle/actions_panel.html", actions_panel, Audience.MEMBER
)
work.add(queries.missing_offers, Permission.SELL)
work.add(queries.set_aside, Permission.MANAGE_AUCTIONS)
search.add(
    search.Source(
        "auction",
        _("Auctions"),
        Audience.PUBLIC,
        lambda actor: queries.auctions(None),
        ("code",),
        lambda auction, actor: search.Hit(
            auction.code,
            f"{auction.place} · {auction.period_label} · {auction.get_status_display()}",
            auction.get_absolute_url(),
        ),
    )
)
checklist.add(
    checklist.Step(
        90,
        _("See the first auction published"),
        _("The operator creates one under New auction, or a daily product or gas series."),
        "auctions",
        lambda: queries.auctions(None).exists(),
    )
)
