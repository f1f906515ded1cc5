from typing import Any

import django_tables2 as tables
from django import forms
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from portal.access import Audience, Permission
from portal.documents import checking, queries
from portal.documents.models import Document
from portal.documents.uploads import Upload
from portal.web.downloads import download
from portal.web.lists import Action, ListPage, Table, WhenColumn
from portal.web.pages import FormPage, Page


def serve(document: Document) -> HttpResponse:
    content = bytes(document.content)
    return download(content, filename=document.filename, content_type=document.content_type)


class DocumentTable(Table):
    created_at = WhenColumn(_("Issued"))
    organisation = tables.Column(_("Organisation"))
    title = tables.Column(_("Document"), linkify=True)


class DocumentList(ListPage):
    access = Permission.VIEW_DOCUMENTS
    title = _("Documents")
    lead = _("Signed confirmations, invoices and other files, as they were issued.")
    table_class = DocumentTable
    filterset_class = queries.DocumentFilters
    platform_columns = ("organisation",)
    empty_text = _("Confirmations appear here after each auction, and invoices each month.")

    def rows(self) -> QuerySet[Document]:
        return queries.archive()

    def actions(self) -> list[Action]:
        return [Action(_("Check a document"), reverse("document-check"))]


class DocumentDownload(Page):
    access = Permission.VIEW_DOCUMENTS

    def get(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponse:
        return serve(get_object_or_404(Document.objects, pk=kwargs["pk"]))


class CheckForm(forms.Form):
    file = forms.FileField(label=_("PDF file"), widget=forms.FileInput({"accept": ".pdf"}))


class DocumentCheck(FormPage):
    access = Audience.PUBLIC
    title = _("Check a document")
    lead = _(
        "Find out whether an invoice, a confirmation or another PDF is exactly as the platform "
        "issued it. The file is compared with the archive, and is not kept."
    )
    template_name = "portal/documents/check.html"
    form_class = CheckForm
    submit_label = _("Check")

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        finding = checking.check(Upload.of(data["file"]))
        return self.render_to_response(self.get_context_data(finding=finding))
