from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from auctions.curtailment import operations, queries
from auctions.curtailment.forms import CurtailmentForm, period_from
from auctions.curtailment.models import Curtailment, Cut
from auctions.curtailment.planning import Plan
from auctions.lifecycle.operations import require_platform_or_seller
from auctions.rights import charts, timeline
from auctions.rights.models import Kind
from auctions.rights.queries import documents
from auctions.rights.views.portfolio import NOWRAP
from portal.access import Audience, Permission
from portal.money import ZERO
from portal.web.downloads import table_download
from portal.web.lists import Action, CodeColumn, ListPage, NumberColumn, Table, WhenColumn
from portal.web.pages import FormPage, Page


class CurtailmentTable(Table):
    number = CodeColumn(_("Curtailment"), linkify=True)
    border = tables.Column(_("Border"), "border__code", attrs=NOWRAP)
    period_label = tables.Column(_("Delivery"))
    trigger = tables.Column(_("Triggering event"))
    volume = NumberColumn(_("Curtailed (MWh)"))
    created_at = WhenColumn(_("Announced"))


class CurtailmentList(ListPage):
    access = Audience.PUBLIC
    template_name = "auctions/rights/public_list.html"
    title = _("Curtailments")
    lead = _("Rights are cut only in an emergency or under force majeure, and are reimbursed.")
    table_class = CurtailmentTable
    filterset_class = queries.CurtailmentFilters
    empty_text = _("No rights have been curtailed.")

    def rows(self) -> QuerySet[Curtailment]:
        return queries.curtailments()

    def actions(self) -> list[Action]:
        may_curtail = queries.curtailable_by(self.actor).exists()
        return [Action(_("Curtail rights"), reverse("curtailment-new"))] if may_curtail else []


def _outcome(curtailment: Curtailment, cuts: list[Cut]) -> dict[str, Any]:
    before, after = (
        timeline.runs_of(each, curtailment.start)
        for each in (curtailment.before, curtailment.after)
    )
    market, names = curtailment.border.market, (str(_("Before")), str(_("After")))
    return {
        "curtailment": curtailment,
        "market_zone": market.zone,
        "cuts": cuts,
        "reimbursement": sum((cut.reimbursement for cut in cuts), ZERO),
        "chart": charts.rights_chart(before, after, market=market, names=names, height=170),
    }


class CurtailmentNew(FormPage):
    access = Audience.MEMBER
    template_name = "auctions/curtailment/new.html"
    title = _("Curtail rights")
    lead = _(
        "Until a slot's nomination deadline, the held rights are cut. After it, the nominated "
        "ones are. Times are in the zone of the border's market."
    )
    form_class = CurtailmentForm
    cancel_url = reverse_lazy("curtailments")
    plan: Plan | None = None

    def load(self) -> None:
        require_platform_or_seller(self.actor)

    def get_form_kwargs(self) -> dict[str, Any]:
        return {**super().get_form_kwargs(), "borders": queries.curtailable_by(self.actor)}

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        order = {"border": data["border"], "remaining": data["remaining"], **period_from(data)}
        # Previewed in any case, so that a refused confirmation shows what would happen now.
        self.plan = operations.preview(actor=self.actor, **order)
        if not (digest := self.request.POST.get("previewed")):
            return self.render_to_response(self.get_context_data())
        curtailment = operations.curtail(
            actor=self.actor,
            trigger=data["trigger"],
            reason=data["reason"],
            previewed=digest,
            **order,
        )
        return self.done(_("The rights are curtailed, and their holders are told."), curtailment)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        outcome = _outcome(self.plan.curtailment, self.plan.cuts) if self.plan else {}
        return super().get_context_data(**kwargs, **outcome)


class CurtailmentDetail(Page):
    access = Audience.PUBLIC
    template_name = "auctions/curtailment/detail.html"

    def get(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponse:
        curtailment = get_object_or_404(queries.curtailments(), number=kwargs["number"])
        cuts = queries.cuts_for(self.actor, curtailment)
        if kind := request.GET.get("export"):
            return _export(curtailment, cuts, kind)
        self.title = _("Curtailment %s") % curtailment.number
        context = _outcome(curtailment, cuts)
        context["corrections"] = queries.corrections(curtailment, cuts)
        if cuts and self.actor.can(Permission.VIEW_RIGHTS):
            own = documents(self.actor.organisation).filter(kind=Kind.CURTAILMENT)
            document = own.filter(source=curtailment.number).first()
            context |= {"own": cuts[0], "cuts": [], "document": document}
        return self.render_to_response(self.get_context_data(**context))


def _export(curtailment: Curtailment, cuts: list[Cut], kind: str) -> HttpResponse:
    zone = curtailment.border.market.zone
    header = [_("Holder"), _("Start"), _("End"), _("Applied to")]
    header += [_("Before (MW)"), _("Curtailed (MW)"), _("After (MW)")]
    parts = [(str(_("All holders")), curtailment.stretches)]
    parts += [(cut.organisation.name, cut.stretches) for cut in cuts]
    rows = (
        [
            *(name, each.start.astimezone(zone), each.end.astimezone(zone), each.basis.label),
            *(each.before, each.curtailed, each.after),
        ]
        for name, stretches in parts
        for each in stretches
    )
    return table_download(curtailment.number, list(map(str, header)), rows, kind=kind)
