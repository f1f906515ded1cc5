from typing import Any

import django_tables2 as tables
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from auctions.network import operations, queries
from auctions.network.forms import BorderForm, OperatorsForm, OwnBorderForm, SubsetForm
from auctions.network.models import Border
from portal.access import Audience, Permission
from portal.web.forms import plain_form
from portal.web.lists import NUMERIC, Action, CodeColumn, ListPage, Table
from portal.web.pages import FormPage


def may_add_borders(actor: Any) -> bool:
    return bool(actor and (actor.can(Permission.MANAGE_MARKETS) or actor.can(Permission.SELL)))


class BorderTable(Table):
    code = CodeColumn(
        _("Border"), linkify=lambda record: f"{reverse('auctions')}?border={record.code}"
    )
    direction = tables.Column(_("Direction"))
    from_eic = CodeColumn(_("From"))
    to_eic = CodeColumn(_("To"))
    market = tables.Column(_("Market"))
    operators = tables.ManyToManyColumn(verbose_name=_("System operators"))
    edit = tables.TemplateColumn(
        verbose_name=_("Action"),
        template_name="auctions/network/border_actions.html",
        exclude_from_export=True,
        attrs=NUMERIC,
    )

    def before_render(self, request: Any) -> None:
        if not may_add_borders(request.actor):
            self.columns.hide("edit")


class BorderList(ListPage):
    access = Audience.PUBLIC
    title = _("Borders")
    lead = _("Each direction is auctioned on its own.")
    table_class = BorderTable
    empty_text = _("The platform has not set up a border yet.")

    def rows(self) -> QuerySet[Border]:
        return queries.borders()

    def actions(self) -> list[Action]:
        may_add = may_add_borders(self.actor)
        return [Action(_("New border"), reverse("border-new"))] if may_add else []


class BorderNew(FormPage):
    access = Audience.MEMBER
    title = _("New border")
    lead = _("Add the opposite direction as a border of its own.")
    submit_label = _("Create border")
    cancel_url = reverse_lazy("borders")

    def load(self) -> None:
        if not may_add_borders(self.actor):
            raise PermissionDenied
        self.form_class = BorderForm if self.actor.is_platform else OwnBorderForm

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.create_border(actor=self.actor, **data)
        return self.done(_("The border is created."), "borders")


class _BorderPage(FormPage):
    access = Audience.MEMBER
    cancel_url = reverse_lazy("borders")

    def load(self) -> None:
        self.border = get_object_or_404(Border, pk=self.kwargs["pk"])
        operations.require_keeper(self.actor, self.border)


class BorderRename(_BorderPage):
    lead = _("The code and the EICs are fixed.")

    def load(self) -> None:
        super().load()
        names = operations.NAMES if self.border.subset_of_id else ("from_name", "to_name")
        self.title = _("Names on %s") % self.border
        self.form_class = plain_form(Border, names)
        self.initial = {name: getattr(self.border, name) for name in names}

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.rename_border(actor=self.actor, border=self.border, **data)
        return self.done(_("The names are saved."), "borders")


class SubsetNew(_BorderPage):
    lead = _("A subset of the interconnectors has products, auctions and rights of its own.")
    form_class = SubsetForm
    submit_label = _("Create subset")

    def load(self) -> None:
        super().load()
        self.title = _("New subset of %s") % self.border

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.create_subset(actor=self.actor, border=self.border, **data)
        return self.done(_("The subset is created."), "borders")


class BorderOperators(FormPage):
    access = Permission.MANAGE_MARKETS
    form_class = OperatorsForm
    submit_label = _("Save")
    cancel_url = reverse_lazy("borders")

    def load(self) -> None:
        self.border = get_object_or_404(Border, pk=self.kwargs["pk"])
        self.title = _("System operators on %s") % self.border
        self.initial = {"operators": [row.organisation_id for row in self.border.operators.all()]}

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.assign_operators(actor=self.actor, border=self.border, **data)
        return self.done(_("The operators are saved."), "borders")
