from datetime import timedelta

from django.conf import settings
from django.utils.module_loading import import_string
from django.utils.translation import gettext_lazy as _

from auctions.gas import course, news, queries, series
from auctions.gas.models import MECHANISMS
from auctions.gas.views import auction as views
from auctions.lifecycle import transitions
from auctions.lifecycle.commodities import GAS, only
from auctions.lifecycle.models import Status
from auctions.points.queries import operated_points
from portal.access import Audience, Permission
from portal.health import queries as health
from portal.jobs import clock, outbox
from portal.web import menu, panels, work

for _mechanism in MECHANISMS:
    transitions.set_batch_course(_mechanism, course.next_moves)
for _status in news.STATUSES:
    course.on_entering(_status, news.queue_mails, order=90)
course.on_entering(Status.PENDING, news.queue_confirmations)
outbox.subscribe("gas.sold_out", series.after_sell_out)
health.watch_calendar("gas", series.coverage)
clock.register(series.fill_calendar, every=timedelta(minutes=1))
work.add(queries.missing_offers, Permission.SELL)
menu.add(
    menu.SELLING,
    _("Gas offers"),
    "gas-offers",
    Permission.SELL,
    order=20,
    when=lambda request: operated_points(request.actor.organisation).exists(),
)
panels.add("home", "auctions/gas/home_panel.html", views.home_panel, Audience.PUBLIC, order=31)
for _place, _name, _panel, _access, _order in (
    ("auction", "void", views.void_panel, Audience.PUBLIC, 0),
    ("auction", "specification", views.specification_panel, Audience.PUBLIC, 80),
    ("auction-actions", "actions", views.actions_panel, Audience.MEMBER, 40),
):
    panels.add(_place, f"auctions/gas/{_name}_panel.html", only(GAS, _panel), _access, order=_order)
if settings.TIELINE_DEMO:
    clock.register(
        import_string("auctions.gas.demo.keep_clock_running"), every=timedelta(seconds=2)
    )
