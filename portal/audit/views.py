from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from portal.access import Permission
from portal.audit import queries
from portal.audit.models import AuditEntry
from portal.web.lists import CodeColumn, ListPage, Table, WhenColumn


class AuditTable(Table):
    at = WhenColumn(_("Time"))
    user = tables.Column(_("User"), default=_("The portal"))
    organisation = tables.Column(_("Concerns"))
    action = CodeColumn(_("Action"))
    subject = tables.Column(_("Object"))
    details = tables.Column(_("Details"), attrs={"td": {"class": "muted"}})

    def render_details(self, value: dict[str, Any]) -> str:
        return "; ".join(f"{name}: {detail}" for name, detail in value.items())


class AuditLog(ListPage):
    access = Permission.VIEW_AUDIT
    title = _("Audit log")
    lead = _("Every action, in order. Entries cannot be changed, and never hold a bid's figures.")
    table_class = AuditTable
    filterset_class = queries.AuditFilters
    platform_columns = ("organisation",)
    empty_text = _("Nothing has happened yet.")

    def rows(self) -> QuerySet[AuditEntry]:
        return queries.entries(self.actor)
