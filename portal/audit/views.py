from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from portal.access import Permission
from portal.audit import queries
from portal.audit.models import AuditEntry, Seal
from portal.web.lists import Action, CodeColumn, ListPage, Table, WhenColumn

TWO_LINES = '{}<div class="help">{}</div>'


class AuditTable(Table):
    """The page shows two columns as second lines. The export has them apart."""

    at = WhenColumn(_("Time"))
    user = tables.Column(_("User"), empty_values=(), attrs={"td": {"class": "nowrap"}})
    acting_for = tables.Column(_("Acting for"), visible=False)
    organisation = tables.Column(_("Concerns"))
    action = CodeColumn(_("Action"))
    subject = tables.Column(_("Object"), attrs={"td": {"class": "mail"}})
    details = tables.Column(_("Details"), visible=False)

    def render_user(self, record: AuditEntry) -> str:
        return format_html(TWO_LINES, self.value_user(record), record.acting_for)

    def value_user(self, record: AuditEntry) -> str:
        return record.user or str(_("The portal"))

    def render_subject(self, record: AuditEntry) -> str:
        return format_html(TWO_LINES, record.subject, self.render_details(record.details))

    def value_subject(self, value: str) -> str:
        return value

    def render_details(self, value: dict[str, Any]) -> str:
        return "; ".join(
            f"{name}: {', '.join(map(str, detail)) if isinstance(detail, list) else detail}"
            for name, detail in value.items()
        )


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

    def actions(self) -> list[Action]:
        return [Action(_("Seals"), reverse("audit-seals"))]


class SealTable(Table):
    number = tables.Column(_("Seal"))
    sealed_at = WhenColumn(_("Time"))
    digest = CodeColumn(_("Digest (SHA-256)"))


class Seals(ListPage):
    access = Permission.VIEW_AUDIT
    title = _("Seals of the audit log")
    lead = _(
        "Each digest depends on every entry sealed so far. Keep one outside the portal: "
        "if you no longer find it here, the log was rewritten."
    )
    table_class = SealTable
    filterset_class = queries.SealFilters
    empty_text = _("The clock adds a seal every 30 seconds while it runs.")

    def rows(self) -> QuerySet[Seal]:
        return queries.seals()
