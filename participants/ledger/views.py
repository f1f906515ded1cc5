import django_tables2 as tables
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from participants.ledger import queries
from participants.ledger.models import Entry
from portal.access import Permission
from portal.web.lists import CodeColumn, ListPage, MoneyColumn, Table, WhenColumn


class EntryTable(Table):
    value_date = WhenColumn(_("Value date"))
    organisation = tables.Column(_("Organisation"))
    description = tables.Column(_("Entry"))
    reference = CodeColumn(_("Reference"), linkify=lambda record: record.link or None)
    debit = tables.Column(_("Debit"))
    credit = tables.Column(_("Credit"))
    amount = MoneyColumn(_("Amount"))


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
