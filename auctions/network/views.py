from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from auctions.network import operations, queries
from auctions.network.forms import BorderForm, OperatorsForm
from auctions.network.models import Border
from portal.access import Audience, Permission
from portal.web.lists import Action, CodeColumn, LinkColumn, ListPage, Table
from portal.web.pages import FormPage


class BorderTable(Table):
    code = CodeColumn(
        _("Border"), linkify=lambda record: f"{reverse('auctions')}?border={record.code}"
    )
    direction = tables.Column(_("Direction"))
    from_eic = CodeColumn(_("From"))
    to_eic = CodeColumn(_("To"))
    market = tables.Column(_("Market"))
    operators = tables.ManyToManyColumn(verbose_name=_("System operators"))
    edit = LinkColumn(_("Assign operators"), "border-operators", "pk")


class BorderList(ListPage):
    access = Audience.PUBLIC
    title = _("Borders")
    lead = _("Each direction is auctioned on its own.")
    table_class = BorderTable
    platform_columns = ("edit",)
    empty_text = _("The platform has not set up a border yet.")

    def rows(self) -> QuerySet[Border]:
        return queries.borders()

    def actions(self) -> list[Action]:
        may_add = self.actor and self.actor.can(Permission.MANAGE_MARKETS)
        return [Action(_("New border"), reverse("border-new"))] if may_add else []


class BorderNew(FormPage):
    access = Permission.MANAGE_MARKETS
    title = _("New border")
    lead = _("Add the opposite direction as a border of its own.")
    form_class = BorderForm
    submit_label = _("Create border")
    cancel_url = reverse_lazy("borders")

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.create_border(actor=self.actor, **data)
        return self.done(_("The border is created."), "borders")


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
