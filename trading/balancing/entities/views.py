from datetime import datetime
from typing import Any

import django_tables2 as tables
from django import forms
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from participants.support.forms import FilesField
from portal.access import Audience, Permission
from portal.documents.views import serve
from portal.web.forms import NumberField, ReasonField, ReasonForm
from portal.web.lists import NUMERIC, Action, NumberColumn, StatusColumn, Table, WhenColumn
from portal.web.pages import FormPage, Page
from trading.balancing import access
from trading.balancing.entities import operations, queries
from trading.balancing.models import Entity, IndivisibleApplication, Status
from trading.balancing.pages import TabPage
from trading.mechanisms.balancing import megawatts


class FiguresForm(forms.Form):
    capacity = NumberField(label=_("Capacity (MW)"))
    technical_minimum = NumberField(
        label=_("Technically minimum generation (MW)"),
        required=False,
        help_text=_("Leave it empty if none applies."),
    )


class EntityForm(FiguresForm):
    area = forms.ModelChoiceField(access.areas(), label=_("Area"), empty_label=None)
    kind = forms.ChoiceField(label=_("Type"), choices=Entity.Kind.choices)
    name = forms.CharField(label=_("Name"), max_length=100)
    code = forms.CharField(
        label=_("Code"), max_length=30, help_text=_("Its EIC, or a short code of your own.")
    )

    field_order = ["area", "kind", "name", "code"]


class AmendmentForm(FiguresForm):
    reason = ReasonField()


class DecisionForm(forms.Form):
    reason = ReasonField(required=False, help_text=_("Needed to refuse. The provider reads it."))


class ApplicationForm(forms.Form):
    justification = ReasonField(
        label=_("Justification"),
        max_length=5000,
        help_text=_("Why the portfolio's load can be moved only in whole steps."),
    )
    files = FilesField()  # type: ignore[assignment]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["files"].label = _("Technical documentation")


class EntityTable(Table):
    code = tables.Column(_("Entity"), linkify=True, attrs={"td": {"class": "code"}})
    name = tables.Column(_("Name"))
    kind = tables.Column(_("Type"))
    provider = tables.Column(_("Provider"))
    area = tables.Column(_("Area"))
    capacity_mw = NumberColumn(_("Capacity (MW)"))
    technical_minimum_mw = NumberColumn(_("Minimum (MW)"))
    status = StatusColumn(_("Status"))
    offers = tables.Column(_("Action"), empty_values=(), exclude_from_export=True, attrs=NUMERIC)

    def before_render(self, request: Any) -> None:
        self.columns.hide("offers" if access.oversees(request.actor) else "provider")

    def render_offers(self, record: Entity) -> str:
        if record.status != Status.APPROVED:
            return ""
        url = reverse("balancing-offers", args=[record.pk])
        return format_html('<a href="{}">{}</a>', url, _("Offers"))


class EntityList(TabPage):
    title = _("Balancing service entities")
    lead = _("The units and portfolios that offer balancing energy, once the operator approves.")
    table_class = EntityTable
    filterset_class = queries.EntityFilters
    empty_text = _("No entities yet. A provider registers each one before it makes offers.")

    def rows(self) -> QuerySet[Entity]:
        return queries.entities()

    def actions(self) -> list[Action]:
        new = Action(_("Register an entity"), reverse("balancing-entity-new"))
        return [new] if self.actor.can(Permission.BID) else []


class Register(FormPage):
    access = Permission.BID
    title = _("Register an entity")
    lead = _("The area's operator decides. Afterwards only it can change these figures.")
    form_class = EntityForm
    submit_label = _("Send to the operator")
    cancel_url = reverse_lazy("balancing")

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        entity = operations.register(actor=self.actor, **data)
        return self.done(_("The operator has been asked to approve it."), entity)


class _EntityPage(FormPage):
    def load(self) -> None:
        access.require_reader(self.actor)
        self.entity = get_object_or_404(queries.entities(), pk=self.kwargs["pk"])
        self.cancel_url = self.entity.get_absolute_url()


class EntityDetail(_EntityPage):
    access = Audience.MEMBER
    template_name = "trading/balancing/entity.html"
    form_class = DecisionForm

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        entity = self.entity
        self.title = entity.name
        applications = list(queries.applications().filter(entity=entity))
        return super().get_context_data(
            entity=entity,
            applications=applications,
            may_apply=entity.is_load_portfolio
            and all(each.status == Status.REFUSED for each in applications),
            earlier=[
                (datetime.fromisoformat(until), megawatts(capacity), megawatts(minimum))
                for until, capacity, minimum in reversed(entity.earlier_figures)
            ],
            **kwargs,
        )

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        approve = "approve" in self.request.POST
        operations.decide(actor=self.actor, entity=self.entity, approve=approve, **data)
        return self.done(_("The provider has been told of your decision."), self.entity)

    def post(self, request: Any, **kwargs: Any) -> HttpResponse:
        self.actor.require(Permission.SELL)
        return super().post(request, **kwargs)


class Amend(_EntityPage):
    access = Permission.SELL
    form_class = AmendmentForm
    lead = _("They apply at once to the periods still open, where offers count only within them.")

    def get_initial(self) -> dict[str, Any]:
        entity = self.entity
        self.title = _("New figures for %s") % entity
        return {"capacity": entity.capacity_mw, "technical_minimum": entity.technical_minimum_mw}

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.amend(actor=self.actor, entity=self.entity, **data)
        return self.done(_("The figures are changed, and the provider is told."), self.entity)


class Retire(_EntityPage):
    access = Audience.MEMBER
    form_class = ReasonForm
    lead = _("This is final. Its offers for open periods lapse; those past their gate still bind.")
    submit_label = _("Retire")
    dangerous = True

    def load(self) -> None:
        super().load()
        operations.require_may_retire(self.actor, self.entity)
        self.title = _("Retire %s") % self.entity

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.retire(actor=self.actor, entity=self.entity, **data)
        return self.done(_("The entity is retired."), self.entity)


class Apply(_EntityPage):
    access = Permission.BID
    form_class = ApplicationForm
    lead = _("Once approved, an mFRR step can be marked to be taken whole or not at all.")
    submit_label = _("Send to the operator")

    def load(self) -> None:
        super().load()
        self.title = _("Apply for indivisible steps of %s") % self.entity

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        application = operations.apply_for_indivisible(actor=self.actor, entity=self.entity, **data)
        return self.done(_("The application is with the operator."), application)


class ApplicationTable(Table):
    number = tables.Column(_("Application"), linkify=True)
    entity = tables.Column(_("Entity"))
    entity__provider = tables.Column(_("Provider"))
    applied_at = WhenColumn(_("Sent"))
    decided_at = WhenColumn(_("Decided"))
    status = StatusColumn(_("Status"))


class ApplicationList(TabPage):
    title = _("Indivisible steps")
    lead = _("A dispatchable load portfolio may offer them for mFRR, once approved (Art. 12.2.6).")
    table_class = ApplicationTable
    filterset_class = queries.ApplicationFilters
    empty_text = _("No applications yet. A provider applies on the page of its load portfolio.")

    def rows(self) -> QuerySet[IndivisibleApplication]:
        return queries.applications()


class ApplicationDetail(FormPage):
    access = Audience.MEMBER
    template_name = "trading/balancing/application.html"
    form_class = DecisionForm

    def load(self) -> None:
        access.require_reader(self.actor)
        self.application = get_object_or_404(queries.applications(), pk=self.kwargs["pk"])
        self.documents = queries.documents(self.application)
        self.title = _("Indivisible steps of %s") % self.application.entity

    def post(self, request: Any, **kwargs: Any) -> HttpResponse:
        self.actor.require(Permission.SELL)
        return super().post(request, **kwargs)

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        approve = "approve" in self.request.POST
        operations.decide_indivisible(
            actor=self.actor, application=self.application, approve=approve, **data
        )
        return self.done(_("The provider has been told of your decision."), self.application)


class ApplicationDocument(Page):
    access = Audience.MEMBER

    def get(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponse:
        access.require_reader(self.actor)
        application = get_object_or_404(queries.applications(), pk=kwargs["pk"])
        return serve(queries.document(application, kwargs["number"]))
