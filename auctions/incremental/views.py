from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from auctions.gas import offers
from auctions.gas.forms import auction_from
from auctions.gas.models import Arrangement
from auctions.gas.views.auction import OrganiserPage, may_organise
from auctions.gas.views.offer import OfferPage
from auctions.incremental import decisions, forms, operations, queries
from auctions.incremental.models import Project, Stage
from auctions.incremental.report import Report
from auctions.lifecycle.models import Auction
from portal import time
from portal.access import Audience, Permission
from portal.web.lists import Action, ListPage, NumberColumn, Table
from portal.web.pages import FormPage, Page
from portal.web.request import PageRequest

VERDICTS = {
    "approve": (
        _("Approve"),
        _(
            "Once all operators approve, the contracts are concluded and the other levels are "
            "rejected. That cannot be undone."
        ),
    ),
    "reject": (
        _("Reject"),
        _("Once all operators reject it, the level's bids lapse. That cannot be undone."),
    ),
    "revoke": (_("Revoke my decision"), _("You can then decide again.")),
}


class ProjectTable(Table):
    name = tables.Column(_("Name"), linkify=True)
    kind = tables.Column(_("Procedure"))
    point = tables.Column(_("Point"))
    years_label = tables.Column(_("Gas years"))
    level_count = NumberColumn(_("Offer levels"))

    def value_point(self, value: Any) -> str:
        return str(value)


class ProjectList(ListPage):
    access = Audience.PUBLIC
    title = _("Incremental capacity")
    lead = _("Capacity that is built only if its operators approve what has been booked.")
    template_name = "auctions/gas/special_list.html"
    table_class = ProjectTable
    filterset_class = queries.ProjectFilters
    empty_text = _("No incremental capacity and no open season has been offered yet.")

    def rows(self) -> QuerySet[Project]:
        return queries.projects()

    def actions(self) -> list[Action]:
        new = Action(_("New project"), reverse("project-new"))
        return [new] if may_organise(self.actor) else []


class ProjectNew(OrganiserPage):
    title = _("New project")
    lead = _("Each offer level gets an auction for each gas year. Times are Central European.")
    form_class = forms.ProjectForm
    submit_label = _("Create project")
    cancel_url = reverse_lazy("projects")

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        project = operations.create_project(actor=self.actor, **auction_from(data))
        return self.done(_("The project is created, and its levels wait for offers."), project)


class ProjectDetail(Page):
    access = Audience.PUBLIC
    template_name = "auctions/incremental/project.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        project = get_object_or_404(queries.projects(), pk=self.kwargs["pk"])
        self.title, levels = project.name, list(project.levels.all())
        return super().get_context_data(
            project=project,
            levels=levels,
            first=levels[0].auctions[0],
            years=zip(*(level.auctions for level in levels), strict=True),
        )


class LevelPage(Page):
    def load(self) -> None:
        self.level = queries.level_of(self.kwargs["pk"], self.kwargs["number"])
        self.title = str(self.level)


class LevelDetail(LevelPage):
    access = Audience.PUBLIC
    template_name = "auctions/incremental/level.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(
            level=self.level,
            gas=self.level.auctions[0].gas,
            report=Report(self.level, self.actor),
            takes_conditions=queries.takes_conditions(self.level, time.now()),
        )

    def actions(self) -> list[Action]:
        level, now = self.level, time.now()
        address = [level.project_id, level.number]
        if not queries.sells_in(self.actor, level.project, Permission.SELL):
            return []
        if any(offers.editable(auction, now) for auction in level.auctions):
            grid = f"{reverse('gas-offers')}?point={level.project.point.code}&runtime=yearly"
            return [
                Action(_("Enter my offer"), reverse("level-offer", args=address)),
                Action(_("Offers year by year"), grid),
            ]
        if level.status != Stage.APPROVAL:
            return []
        has_decided = self.actor.organisation_id in queries.standing_decisions(level)
        return [
            Action(VERDICTS[verdict][0], reverse("level-decide", args=[*address, verdict]))
            for verdict in (["revoke"] if has_decided else ["approve", "reject"])
        ]


class LevelOffer(LevelPage, OfferPage):
    lead = _("These figures go into every gas year. A price is for one unit over one gas year.")

    def load(self) -> None:
        super().load()
        self.edit(operations.own_offers(self.actor, self.level)[0])
        self.cancel_url = self.level.get_absolute_url()

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.offer_level(actor=self.actor, level=self.level, **data)
        return self.done(_("Your offer is saved for every gas year."), self.level)


class LevelDecide(LevelPage, FormPage):
    access = Permission.SELL
    form_class = forms.DecisionForm

    def load(self) -> None:
        super().load()
        operations.require_seller(self.actor, self.level.project)
        self.verdict = self.kwargs["verdict"]
        if self.verdict not in VERDICTS:
            raise Http404
        self.submit_label, self.lead = VERDICTS[self.verdict]
        self.dangerous, self.cancel_url = self.verdict == "reject", self.level.get_absolute_url()

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        level = decisions.decide(actor=self.actor, level=self.level, verdict=self.verdict, **data)
        if level.outcome:
            return self.done(_("All operators agree, and the decision is final."), level)
        return self.done(_("Recorded. The level waits until all operators say the same."), level)


class LevelConditions(LevelPage, FormPage):
    access = Permission.BID
    lead = _("These conditions cover all your bids in this level. 1 and 1 mean no condition.")
    form_class = forms.ConditionsForm
    submit_label = _("Register conditions")

    def load(self) -> None:
        super().load()
        own = queries.conditions_of(self.actor.organisation, self.level)
        self.initial = {name: getattr(own, name) for name in self.form_class.base_fields}
        self.cancel_url = self.level.get_absolute_url()

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.set_conditions(actor=self.actor, level=self.level, **data)
        return self.done(_("Your conditions are registered."), self.level)


def level_panel(request: PageRequest, auction: Auction) -> dict[str, Any] | None:
    if auction.gas.arrangement != Arrangement.INCREMENTAL:
        return None
    return {"auction": auction, "level": queries.levels().get(lots=auction.pk)}
