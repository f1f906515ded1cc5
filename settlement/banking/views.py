from typing import Any

import django_tables2 as tables
from django import forms
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.text import Truncator
from django.utils.translation import gettext_lazy as _

from participants.organisations.queries import platform
from portal import codes
from portal.access import Permission
from portal.documents.models import Document
from portal.documents.uploads import Upload
from portal.web.lists import (
    Action,
    ListPage,
    MoneyColumn,
    NumberColumn,
    StatusColumn,
    Table,
    WhenColumn,
)
from portal.web.pages import FormPage
from settlement.banking import importing, queries
from settlement.banking.models import Line, Statement


class Tab(ListPage):
    access = Permission.SETTLE
    template_name = "settlement/banking/tab.html"

    def queued(self) -> int:
        return queries.queue().count()

    def actions(self) -> list[Action]:
        return [Action(_("Import a statement"), reverse("bank-statement-upload"))]


class StatementTable(Table):
    closing_date = WhenColumn(_("Date"))
    identifier = tables.Column(_("Statement"), linkify=True, empty_values=())
    format = tables.Column(_("Format"))
    opening = MoneyColumn(_("Opening balance"))
    closing = MoneyColumn(_("Closing balance"))
    line_count = NumberColumn(_("Transfers"))
    waiting = NumberColumn(_("To assign"))

    def render_identifier(self, record: Statement) -> str:
        return str(record)


class Statements(Tab):
    title = _("Bank statements")
    lead = _("Import each day’s statement. Its transfers settle invoices and free credit.")
    table_class = StatementTable
    filterset_class = queries.BankStatementFilters
    empty_text = _("No statement is imported yet. The portal reads camt.053 and MT940.")

    def rows(self) -> QuerySet[Statement]:
        return queries.statements()


class LineTable(Table):
    value_date = WhenColumn(
        _("Value date"), linkify=lambda record: record.pk and record.get_absolute_url()
    )
    name = tables.Column(_("Other party"))
    text = tables.Column(_("Reference"))
    amount = MoneyColumn(_("Amount"))
    status = StatusColumn(_("Status"))
    note = tables.Column(_("Outcome"))

    def render_text(self, value: str) -> str:
        return Truncator(value).chars(70)

    def value_text(self, value: str) -> str:
        return value


class Lines(Tab):
    title = _("Transfers")
    lead = _("Every line of every statement, and what became of it.")
    table_class = LineTable
    filterset_class = queries.LineFilters
    empty_text = _("Transfers appear here once a statement is imported.")

    def rows(self) -> QuerySet[Line]:
        return queries.lines()


class Queue(Tab):
    table_class = LineTable
    title = _("Transfers to assign")
    lead = _("The portal books nothing that it is unsure of. Open a transfer to say what it is.")
    filterset_class = queries.QueueFilters
    empty_text = _("Every imported transfer is accounted for.")

    def rows(self) -> QuerySet[Line]:
        return queries.queue()


class StatementDetail(Tab):
    table_class = LineTable
    filterset_class = queries.LineFilters
    template_name = "settlement/banking/statement.html"
    empty_text = _("Nothing moved on the account.")

    def load(self) -> None:
        self.subject = get_object_or_404(queries.statements(), **self.kwargs)
        self.title = _("Statement %s") % self.subject
        self.lead = f"{codes.spaced_iban(self.subject.account)} · {self.subject.format}"
        self.gap = queries.gap_before(self.subject)

    def rows(self) -> QuerySet[Line]:
        return queries.lines().filter(statement=self.subject).order_by("pk")

    def actions(self) -> list[Action]:
        return []


class UploadForm(forms.Form):
    file = forms.FileField(
        label=_("Statement"), help_text=_("camt.053 (versions 02 to 08) or MT940, up to 5 MB.")
    )


class StatementUpload(FormPage):
    access = Permission.SETTLE
    title = _("Import a statement")
    form_class = UploadForm
    submit_label = _("Check the file")

    def load(self) -> None:
        lead = _("For the account %s, in euros. You see the outcome before anything is booked.")
        self.lead = lead % codes.spaced_iban(platform().iban)
        self.cancel_url = reverse("bank-statements")

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        document = importing.keep_file(actor=self.actor, file=Upload.of(data["file"]))
        return redirect("bank-statement-import", document.pk)


class StatementImport(FormPage):
    access = Permission.SETTLE
    title = _("Import a statement")
    lead = _("Nothing is booked yet. This is what each transfer would do as things stand.")
    template_name = "settlement/banking/preview.html"
    submit_label = _("Import and book")

    def load(self) -> None:
        files = Document.objects.filter(key__startswith=importing.KEY)
        self.document = get_object_or_404(files, **self.kwargs)
        self.cancel_url = reverse("bank-statements")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        found = list(importing.preview(self.document))
        return super().get_context_data(
            statements=[(statement, LineTable(lines)) for statement, lines in found],
            is_new=any(statement.pk is None for statement, _lines in found),
            is_cut=sum(len(lines) for _statement, lines in found) == importing.PREVIEWED,
            **kwargs,
        )

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        new = importing.import_document(actor=self.actor, document=self.document).statements
        if not new:
            return self.done(_("It was imported before. Nothing is booked twice."), self.cancel_url)
        message = _("Statements imported: %d.") % len(new)
        return self.done(message, new[0] if len(new) == 1 else self.cancel_url)
