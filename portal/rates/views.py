from typing import Any

from django import forms
from django.db.models import QuerySet
from django.http import HttpResponse
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from portal import formats
from portal.access import Audience, Permission
from portal.rates import operations, queries
from portal.rates.models import Rate
from portal.web.lists import Action, CodeColumn, ListPage, NumberColumn, Table, WhenColumn
from portal.web.pages import FormPage


class RateTable(Table):
    date = WhenColumn(_("Date"))
    currency = CodeColumn(_("Currency"))
    per_euro = NumberColumn(_("For one euro"))


class RateList(ListPage):
    access = Audience.PUBLIC
    title = _("Exchange rates")
    lead = _("A bundle in two currencies uses the latest ECB rates at its publication.")
    table_class = RateTable
    filterset_class = queries.RateFilters
    empty_text = _("No rates have been imported yet.")

    def rows(self) -> QuerySet[Rate]:
        return queries.rates()

    def actions(self) -> list[Action]:
        may_import = self.actor and self.actor.can(Permission.MANAGE_MARKETS)
        return [Action(_("Import rates"), reverse("rates-import"))] if may_import else []


class RateFileForm(forms.Form):
    file = forms.FileField(
        label=_("File"), help_text=_("The ECB's euro reference rates, as XML or CSV.")
    )


class RateImport(FormPage):
    access = Permission.MANAGE_MARKETS
    title = _("Import exchange rates")
    lead = _("They replace any rates of the same days. Published auctions keep theirs.")
    form_class = RateFileForm
    submit_label = _("Import")
    cancel_url = reverse_lazy("rates")

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        imported = operations.import_rates(actor=self.actor, content=data["file"].read())
        message = _("%(count)d rates are imported, the latest of %(day)s.")
        figures = {"count": imported.rates, "day": formats.day(imported.last_date)}
        return self.done(message % figures, "rates")
