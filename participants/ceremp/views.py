from typing import Any

import django_tables2 as tables
from django import forms
from django.db.models import QuerySet
from django.http import HttpResponse
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from participants.ceremp import operations, queries
from participants.ceremp.models import RegisterEntry
from participants.organisations.models import Organisation
from participants.organisations.queries import MemberFilters
from portal import formats
from portal.access import Permission
from portal.documents.uploads import Upload
from portal.web.lists import Action, CodeColumn, ListPage, Table
from portal.web.pages import FormPage
from portal.web.request import PageRequest


def _company_url(record: queries.Mismatch) -> str:
    company = record.organisation
    if company.is_admitted:
        return reverse("member", args=[company.eic])
    return reverse("applications", query={"search": company.eic})


class MismatchTable(Table):
    organisation = tables.Column(_("Company"), linkify=_company_url)
    organisation__eic = CodeColumn(_("EIC"))
    organisation__acer_code = CodeColumn(_("ACER code"))
    message = tables.Column(_("Mismatch"))


class _RegisterPage(ListPage):
    access = Permission.MANAGE_MEMBERS
    template_name = "participants/registration/list.html"
    tab = "ceremp"

    def load(self) -> None:
        if imported := queries.latest_import():
            self.lead = _("%(file)s, imported on %(when)s. Participants: %(count)s.") % {
                "file": imported.filename,
                "when": formats.when(imported.imported_at),
                "count": formats.number(imported.participants),
            }
        else:
            self.empty_text = _("Import the European register of market participants first.")


class Mismatches(_RegisterPage):
    title = _("CEREMP mismatches")
    table_class = MismatchTable
    filterset_class = MemberFilters
    empty_text = _("Every member and applicant agrees with the register.")

    def rows(self) -> QuerySet[Organisation]:
        return queries.companies()

    def records(self, rows: Any) -> list[queries.Mismatch]:
        return queries.mismatches(list(rows))

    def actions(self) -> list[Action]:
        return [
            Action(_("Import the register"), reverse("ceremp-import")),
            Action(_("Search the register"), reverse("ceremp-entries")),
        ]


class EntryTable(Table):
    acer_code = CodeColumn(_("ACER code"))
    name = tables.Column(_("Name"))
    eic = CodeColumn(_("EIC"))


class Entries(_RegisterPage):
    title = _("CEREMP register")
    table_class = EntryTable
    filterset_class = queries.EntryFilters

    def rows(self) -> QuerySet[RegisterEntry]:
        return queries.entries()


class ImportForm(forms.Form):
    file = forms.FileField(
        label=_("Register"),
        help_text=_("CSV, xlsx, xls or ods, up to 5 MB, with the columns ACER code, name and EIC."),
    )


class Import(FormPage):
    access = Permission.MANAGE_MEMBERS
    title = _("Import the CEREMP register")
    lead = _("Download it from ACER's REMIT portal. It replaces the register imported before.")
    form_class = ImportForm
    submit_label = _("Import")
    cancel_url = reverse_lazy("ceremp")

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        operations.import_register(actor=self.actor, upload=Upload.of(data["file"]))
        return self.done(_("The register is imported."), "ceremp")


def mismatch_panel(request: PageRequest, organisation: Organisation) -> dict[str, Any] | None:
    found = queries.mismatches([organisation]) if organisation.is_admitted else []
    return {"mismatches": found} if found else None
