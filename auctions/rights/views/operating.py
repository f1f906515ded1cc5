"""The operator's pages: the nominations on its borders, and their public deadlines."""

from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpResponse
from django.urls import reverse, reverse_lazy
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from auctions.network.operations import require_seller
from auctions.network.queries import operated_by
from auctions.rights import charts, files, operations, queries, timeline
from auctions.rights.days import BorderDay
from auctions.rights.models import Nomination, NominationDeadline
from auctions.rights.views.nominating import DayPage
from auctions.rights.views.portfolio import NOWRAP
from portal import formats, time
from portal.access import Audience, Permission
from portal.web.forms import plain_form
from portal.web.lists import Action, CodeColumn, ListPage, NumberColumn, Table, WhenColumn
from portal.web.pages import FormPage


def _day_url(record: Nomination) -> str:
    return reverse("nominations-day", args=BorderDay(record.border, record.day).address)


class NominationTable(Table):
    day = WhenColumn(_("Delivery day"), linkify=_day_url)
    border = tables.Column(_("Border"), "border__code", attrs=NOWRAP)
    holder = tables.Column(_("Holder"), "organisation__name")
    eic = CodeColumn(_("EIC"), "organisation__eic")
    volume = NumberColumn(_("Nominated (MWh)"))
    version = NumberColumn(_("Version"))
    cause = tables.Column(_("Changed by"))
    registered_at = WhenColumn(_("Registered"))


class NominationList(ListPage):
    access = Permission.FOLLOW_SALES
    title = _("Nominations")
    lead = _("The schedules that stand on your borders. Open a day to see and export each slot.")
    table_class = NominationTable
    filterset_class = queries.NominationFilters
    empty_text = _("Nobody has nominated on your borders yet.")

    def rows(self) -> QuerySet[Nomination]:
        return queries.nominations_for(self.actor.organisation)

    def actions(self) -> list[Action]:
        return [Action(_("Nomination deadlines"), reverse("nomination-deadlines"))]


class NominationsOfDay(DayPage):
    access = Permission.FOLLOW_SALES
    template_name = "auctions/rights/nominations_day.html"

    def get(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponse:
        where, market = self.where, self.where.border.market
        nominations = queries.day_for(self.actor.organisation, where)
        if kind := request.GET.get("export"):
            return files.schedules(where, nominations, kind)
        self.title = _("Nominations for %(border)s, %(day)s") % {
            "border": where.border,
            "day": formats.day(where.day),
        }
        held = queries.held_by_all(where)
        nominated = timeline.total((r for each in nominations for r in each.runs), *where.bounds)
        totals = [
            timeline.by_slot(timeline.by_quarter(runs, *where.bounds), market.slot_minutes)
            for runs in (held, nominated)
        ]
        horizon = queries.deadline_of(where.border).horizon(time.now())
        columns = zip(*totals, *(each.quantities for each in nominations), strict=True)
        context = self.get_context_data(
            nominations=nominations,
            rows=[
                (slot, slot.start <= horizon, figures)
                for slot, figures in zip(where.slots, columns, strict=True)
            ],
            held=sum(run.volume for run in held),
            nominated=sum(run.volume for run in nominated),
            chart=charts.rights_chart(held, nominated, market=market),
        )
        return self.render_to_response(context)


class DeadlineTable(Table):
    border = tables.Column(_("Border"), "border__code", attrs=NOWRAP)
    direction = tables.Column(_("Direction"), "border__direction")
    market = tables.Column(_("Market"), "border__market__name")
    lead_minutes = NumberColumn(_("Minutes before each slot"))
    rules = tables.Column(_("Nomination rules"))
    action = tables.Column("", empty_values=(), exclude_from_export=True)

    def render_action(self, record: NominationDeadline) -> str:
        actor, border = self.request.actor, record.border
        if not (actor and actor.can(Permission.SELL) and border in operated_by(actor.organisation)):
            return ""
        url = reverse("nomination-deadline", args=[border.market.code, border.code])
        return format_html('<a href="{}">{}</a>', url, _("Change"))


class DeadlineList(ListPage):
    access = Audience.PUBLIC
    template_name = "auctions/rights/public_list.html"
    title = _("Nomination deadlines")
    lead = _("Set by each border's operators. Where their own rules differ, those prevail.")
    table_class = DeadlineTable
    empty_text = _("No border has been set up yet.")

    def rows(self) -> list[NominationDeadline]:
        return queries.deadlines()


class DeadlineEdit(FormPage):
    access = Permission.SELL
    lead = _(
        "A new deadline applies at once, and every member is told. An earlier one closes the "
        "slots that fall within it, and a later one reopens none."
    )
    form_class = plain_form(NominationDeadline, ["lead_minutes", "rules"])
    submit_label = _("Publish deadline")
    cancel_url = reverse_lazy("nomination-deadlines")

    def load(self) -> None:
        self.border = queries.border_by_code(**self.kwargs)
        require_seller(self.actor, self.border)
        self.title = _("Nomination deadline on %s") % self.border

    def get_initial(self) -> dict[str, Any]:
        deadline = queries.deadline_of(self.border)
        return {"lead_minutes": deadline.lead_minutes, "rules": deadline.rules}

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.set_deadline(actor=self.actor, border=self.border, **data)
        return self.done(_("The deadline is published."), "nomination-deadlines")
