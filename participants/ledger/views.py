from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpResponse
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from participants.ledger import journal, queries
from participants.ledger.models import Entry
from portal.access import Permission
from portal.web.lists import Action, CodeColumn, ListPage, MoneyColumn, Table, WhenColumn


class EntryTable(Table):
    value_date = WhenColumn(_("Value date"))
    organisation = tables.Column(_("Organisation"))
    description = tables.Column(_("Entry"))
    reference = CodeColumn(_("Reference"), linkify=lambda record: record.link or None)
    debit = tables.Column(_("Debit"))
    credit = tables.Column(_("Credit"))
    amount = MoneyColumn(_("Amount"))
    currency = tables.Column(_("Currency"), visible=False)  # for the export


class Ledger(ListPage):
    access = Permission.VIEW_ACCOUNTS
    title = _("Ledger")
    lead = _("Each amount moves between two of the platform's accounts. No entry ever changes.")
    table_class = EntryTable
    filterset_class = queries.EntryFilters
    platform_columns = ("organisation",)
    empty_text = _("The first entry comes with the first deposit.")

    def rows(self) -> QuerySet[Entry]:
        return queries.entries()

    def actions(self) -> list[Action]:
        may_export = self.actor.can(Permission.SETTLE)
        return [Action(_("Journal"), reverse("journal"))] if may_export else []


class TurnoverTable(Table):
    name = tables.Column(_("Account"))
    debit = MoneyColumn(_("Debit"))
    credit = MoneyColumn(_("Credit"))
    balance = MoneyColumn(_("Debit less credit"))
    currency = tables.Column(_("Currency"), visible=False)  # for the export


class Journal(ListPage):
    access = Permission.SETTLE
    title = _("Journal")
    lead = _("Each account's turnover in the period. The journal has every posting behind it.")
    template_name = "participants/ledger/journal.html"
    table_class = TurnoverTable
    filterset_class = journal.JournalFilters
    empty_text = _("Nothing is booked yet.")

    def rows(self) -> QuerySet[Entry]:
        return queries.entries()

    def records(self, rows: Any) -> list[journal.Turnover]:
        return journal.trial_balance(rows)

    def get(self, request: Any, **kwargs: Any) -> HttpResponse:
        filters = journal.JournalFilters(request.GET, queryset=self.rows())
        if (kind := request.GET.get("journal")) and filters.is_valid():
            return journal.export(filters.qs, kind)
        return super().get(request, **kwargs)
