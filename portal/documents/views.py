from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _

from portal.access import Permission
from portal.documents import queries
from portal.documents.models import Document
from portal.web.downloads import download
from portal.web.lists import ListPage, Table, WhenColumn
from portal.web.pages import Page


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


class DocumentDownload(Page):
    access = Permission.VIEW_DOCUMENTS

    def get(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponse:
        return serve(get_object_or_404(Document.objects, pk=kwargs["pk"]))
