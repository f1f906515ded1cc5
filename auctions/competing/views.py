from typing import Any

import django_tables2 as tables
from django import forms
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from auctions.competing import operations, queries
from auctions.competing.models import Competition, Matching
from auctions.competing.report import Report
from auctions.gas.models import Arrangement
from auctions.gas.views.auction import OrganiserPage, may_organise
from auctions.lifecycle.models import Auction
from auctions.points.models import Point, PointOperator
from auctions.points.queries import operated_points
from participants.organisations.models import Membership, Organisation
from portal import time
from portal.access import Audience
from portal.web.forms import plain_form
from portal.web.lists import Action, ListPage, NumberColumn, StatusColumn, Table, WhenColumn
from portal.web.pages import FormPage, Page
from portal.web.request import PageRequest

SETTINGS = ["name", "runtime", "shared", "unit", "is_firm"]


class MatchingForm(plain_form(Matching, SETTINGS)):  # type: ignore[misc]
    operator = forms.ModelChoiceField(
        Organisation.objects.none(), label=_("Operator on side 1"), to_field_name="eic"
    )
    points = forms.ModelMultipleChoiceField(
        Point.objects.none(),
        label=_("Points"),
        to_field_name="code",
        widget=forms.CheckboxSelectMultiple,
    )

    def __init__(self, *args: Any, actor: Membership, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["points"].queryset = operated_points(
            None if actor.is_platform else actor.organisation
        )
        if actor.is_platform:
            sellers = PointOperator.objects.values("organisation")
            self.fields["operator"].queryset = Organisation.objects.filter(pk__in=sellers)
        else:
            del self.fields["operator"]


class MatchingTable(Table):
    name = tables.Column(_("Name"), linkify=True)
    operator = tables.Column(_("Side 1"), "operator__name")
    points = tables.Column(_("Points"))
    product_label = tables.Column(_("Product"))
    shared = NumberColumn(_("Shared capacity"))
    unit = tables.Column(_("Unit"))
    status = StatusColumn(_("Status"))

    def render_points(self, record: Matching) -> str:
        return ", ".join(point.name for point in record.points.all())


class CompetitionTable(Table):
    period_label = tables.Column(_("Delivery"), linkify=True)
    opens_at = WhenColumn(_("Opens"))
    shared = NumberColumn(_("Shared capacity"))
    unit = tables.Column(_("Unit"), "matching__unit")


class MatchingList(ListPage):
    access = Audience.PUBLIC
    title = _("Competing auctions")
    lead = _("Auctions at matched points share one capacity, and are cleared together.")
    template_name = "auctions/gas/special_list.html"
    table_class = MatchingTable
    filterset_class = queries.MatchingFilters
    empty_text = _("No points are matched, so every auction stands alone.")

    def rows(self) -> QuerySet[Matching]:
        return queries.matchings()

    def actions(self) -> list[Action]:
        new = Action(_("Match points"), reverse("matching-new"))
        return [new] if may_organise(self.actor) else []


class MatchingNew(OrganiserPage):
    title = _("Match points")
    lead = _(
        "From now on, the operator's auctions of this product at these points compete if they sell "
        "the same period and open together. One that cannot compete is cancelled."
    )
    form_class = MatchingForm
    submit_label = _("Match points")
    cancel_url = reverse_lazy("matchings")

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        matching = operations.match_points(actor=self.actor, **data)
        return self.done(_("The points are matched."), matching)


class MatchingDetail(ListPage):
    access = Audience.PUBLIC
    template_name = "auctions/competing/matching.html"
    table_class = CompetitionTable
    empty_text = _("Auctions appear here at their first editing deadline (RBP Art. 18.iii).")

    def load(self) -> None:
        self.matching = get_object_or_404(queries.matchings(), pk=self.kwargs["pk"])
        self.title = self.matching.name

    def rows(self) -> QuerySet[Competition]:
        return queries.competitions().filter(matching=self.matching)

    def actions(self) -> list[Action]:
        edit = Action(_("Change or stop"), reverse("matching-edit", args=[self.matching.pk]))
        return [edit] if operations.may_manage(self.actor, self.matching.operator) else []


class MatchingEdit(FormPage):
    access = Audience.MEMBER
    lead = _("This applies to auctions that are published from now on.")
    form_class = plain_form(Matching, operations.CHANGEABLE)

    def load(self) -> None:
        self.matching = get_object_or_404(queries.matchings(), pk=self.kwargs["pk"])
        operations.require_manager(self.actor, self.matching.operator)
        self.title, self.cancel_url = self.matching.name, self.matching.get_absolute_url()
        self.initial = {name: getattr(self.matching, name) for name in operations.CHANGEABLE}

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.change_matching(actor=self.actor, matching=self.matching, **data)
        return self.done(_("The change is saved."), self.matching)


class CompetitionDetail(Page):
    access = Audience.PUBLIC
    template_name = "auctions/competing/competition.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        competition = get_object_or_404(queries.competitions(), pk=self.kwargs["pk"])
        self.title = str(competition)
        return super().get_context_data(**_explanation(self.request, competition))


class CompetitionEdit(FormPage):
    access = Audience.MEMBER
    lead = _("For this auction date alone. The change is published at once.")
    form_class = plain_form(Competition, ["shared"])

    def load(self) -> None:
        self.competition = get_object_or_404(queries.competitions(), pk=self.kwargs["pk"])
        operations.require_manager(self.actor, self.competition.matching.operator)
        self.title, self.cancel_url = str(self.competition), self.competition.get_absolute_url()
        self.initial = {"shared": self.competition.shared}

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.set_shared(actor=self.actor, competition=self.competition, **data)
        return self.done(_("The shared capacity is changed."), self.competition)


def _explanation(request: PageRequest, competition: Competition) -> dict[str, Any]:
    is_own = operations.may_manage(request.actor, competition.matching.operator)
    return {
        "competition": competition,
        "report": Report(competition),
        "may_edit": is_own and queries.is_editable(competition, time.now()),
    }


def competition_panel(request: PageRequest, auction: Auction) -> dict[str, Any] | None:
    if auction.gas.arrangement != Arrangement.COMPETING:
        return None
    return _explanation(request, queries.competitions().get(competitors=auction.pk))
