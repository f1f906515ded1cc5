"""The pages that a network user and the platform see. The operator's are in `operator_views`."""

from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from auctions.validation import forms, operations, queries
from auctions.validation.models import Validation
from participants.organisations.models import Organisation
from participants.organisations.roles import Kind
from portal.access import Audience, Permission
from portal.web.lists import ListPage, SearchFilter, StatusColumn, Table, WhenColumn
from portal.web.pages import FormPage, Page
from portal.web.request import PageRequest


def facts(validation: Validation) -> dict[str, Any]:
    """What `facts.html` and `records.html` show."""
    return {
        "validation": validation,
        "extent": queries.extent(validation),
        "requested_extent": queries.requested_extent(validation),
        "contracts": validation.contracts.all() if validation.pk else [],
        "groups": queries.balancing_groups(validation.organisation, validation.operator),
    }


class StandingTable(Table):
    place = tables.Column(_("Place"))
    operator = tables.Column(
        _("Operator"), linkify=("validation-with", [tables.A("operator__eic")])
    )
    required = tables.Column(_("To bid"))
    status = StatusColumn(_("Your company"))

    def render_required(self, value: bool) -> str:
        return str(_("Validation is needed") if value else _("Open to all members"))


class OperatorFilters(django_filters.FilterSet):
    search = SearchFilter("name", "eic", label=_("Operator"))


class Standings(ListPage):
    access = Permission.VIEW_RIGHTS
    title = _("Validation")
    lead = _("Open an operator to ask for validation, or to see contracts and balancing groups.")
    table_class = StandingTable
    filterset_class = OperatorFilters
    empty_text = _("No operator has a border or point yet.")

    def rows(self) -> QuerySet[Organisation]:
        return queries.admitted(Kind.SYSTEM_OPERATOR)

    def records(self, rows: Any) -> list[queries.Standing]:
        return queries.standings(self.actor.organisation, rows)


class WithOperator(FormPage):
    access = Permission.VIEW_RIGHTS
    template_name = "auctions/validation/with_operator.html"
    form_class = forms.RequestForm
    submit_label = _("Ask for validation")

    def load(self) -> None:
        if self.request.method == "POST":
            self.actor.require(Permission.BID)
        operators = queries.admitted(Kind.SYSTEM_OPERATOR)
        self.operator = get_object_or_404(operators, eic=self.kwargs["eic"])
        self.title = _("Validation by %s") % self.operator

    def get_form_kwargs(self) -> dict[str, Any]:
        return {**super().get_form_kwargs(), "operator": self.operator}

    def get_initial(self) -> dict[str, Any]:
        return {"place_keys": self.request.GET.getlist("place")}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        validation = queries.between(self.actor.organisation, self.operator)
        has_more_to_ask = not (validation.requested_at or validation.whole_network)
        offers_form = has_more_to_ask and self.actor.can(Permission.BID)
        return super().get_context_data(**facts(validation), offers_form=offers_form, **kwargs)

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.ask(actor=self.actor, operator=self.operator, **data)
        return self.done(_("The operator has your request."), self.request.path)


class ValidationDetail(Page):
    """The one address of a validation. It leads each party to its own page."""

    access = Audience.MEMBER
    template_name = "auctions/validation/detail.html"

    def get(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponse:
        validation = get_object_or_404(queries.validations(), pk=kwargs["pk"])
        if self.actor.can(Permission.FOLLOW_SALES):
            return redirect(reverse("network-user", args=[validation.organisation.eic]))
        if not self.actor.is_platform:
            return redirect(reverse("validation-with", args=[validation.operator.eic]))
        self.title = str(validation)
        return self.render_to_response(self.get_context_data(**facts(validation)))


class ValidationTable(Table):
    operator = tables.Column(_("Operator"), linkify=lambda record: record.get_absolute_url())
    status = StatusColumn(_("Status"))
    extent = tables.Column(_("For"), empty_values=())
    decided_at = WhenColumn(_("Decided"))

    def render_extent(self, record: Validation) -> str:
        return queries.extent(record) or "–"


def organisation_panel(request: PageRequest, organisation: Organisation) -> dict[str, Any] | None:
    found = list(queries.validations().filter(organisation=organisation))
    return {"table": ValidationTable(found)} if found else None
