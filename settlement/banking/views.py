from typing import Any

import django_tables2 as tables
from django import forms
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.text import Truncator
from django.utils.translation import gettext_lazy as _

from participants.collateral.operations import euros
from participants.collateral.pages import Record, Step
from participants.ledger.views import EntryTable
from participants.organisations.queries import network_users, platform
from portal import codes, formats
from portal.access import Permission
from portal.documents.models import Document
from portal.documents.uploads import Upload
from portal.web.forms import ReasonField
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
from settlement.banking import importing, matching, operations, queries
from settlement.banking.models import Line, Statement
from settlement.payments.queries import payables, receivables

CHOICES = 200  # the most that a form offers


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


class LineDetail(Record):
    access = Permission.SETTLE
    template_name = "settlement/banking/line.html"
    source = queries.lines

    def load(self) -> None:
        super().load()
        line = self.subject
        self.title = _("Transfer of %s") % euros(line.amount)
        self.entries = EntryTable(queries.entries_of(line))
        self.can_undo = operations.can_undo(line)
        self.can_link = queries.unconfirmed(line).exists()
        self.can_reverse = queries.opposites(line).exists()


class LineStep(Step):
    access = Permission.SETTLE
    source = queries.lines
    argument = "line"
    summary = "settlement/banking/line_facts.html"
    success = _("The transfer is accounted for.")


class LineAssign(LineStep):
    title = _("Assign a transfer")
    operation = operations.assign
    consequence = _("The invoices are settled oldest first, and each member is told.")
    submit_label = _("Book")

    def get_form(self, form_class: Any = None) -> Any:
        form, line = super().get_form(), self.subject
        owed = list((receivables() if line.amount > 0 else payables()).filter(currency="EUR"))
        owed.sort(
            key=lambda each: (each.organisation != line.member, each.open_amount != line.amount)
        )
        form.fields["invoices"] = forms.MultipleChoiceField(
            label=_("Invoices that it settles") if owed else _("No invoice is open."),
            choices=[
                (each.number, f"{each} · {each.organisation} · {euros(abs(each.open_amount))}")
                for each in owed
            ],
            initial=matching.named_numbers(line),
            widget=forms.CheckboxSelectMultiple,
            required=False,
        )
        if line.amount > 0:
            form.fields["deposit_for"] = forms.ModelChoiceField(
                network_users(),
                label=_("Business account for the rest"),
                help_text=_("What no invoice takes becomes this member’s cash collateral."),
                to_field_name="eic",
                initial=line.member,
                empty_label=_("None"),
                required=False,
            )
        return form


class LineLink(LineStep):
    title = _("Already recorded")
    operation = operations.link
    consequence = _("Nothing more is booked. What you choose must add up to the transfer.")
    submit_label = _("Confirm")

    def get_form(self, form_class: Any = None) -> Any:
        form, line = super().get_form(), self.subject
        found = queries.unconfirmed(line).order_by("-value_date", "-pk")
        exact = found.filter(amount=abs(line.amount))
        form.fields["entries"] = forms.TypedMultipleChoiceField(
            label=_("Recorded by hand, and on no statement yet"),
            choices=[
                (e.pk, f"{formats.day(e.value_date)} · {e.organisation} · {e} · {euros(e.amount)}")
                for e in dict.fromkeys([*exact[:CHOICES], *found[:CHOICES]])
            ],
            coerce=int,
            widget=forms.CheckboxSelectMultiple,
        )
        return form


class LineReverse(LineStep):
    title = _("Take back an earlier transfer")
    operation = operations.reverse_line
    consequence = _("All that the earlier transfer booked is reversed. This cannot be undone.")
    submit_label = _("Reverse")
    dangerous = True

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form()
        form.fields["original"] = forms.TypedChoiceField(
            label=_("The earlier transfer"),
            choices=[(e.pk, f"{e} · {e.note}") for e in queries.opposites(self.subject)[:CHOICES]],
            coerce=int,
            widget=forms.RadioSelect,
        )
        return form


class NoteForm(forms.Form):
    reason = ReasonField()


class LineSetAside(LineStep):
    title = _("Set a transfer aside")
    operation = operations.set_aside
    form_class = NoteForm
    consequence = _("Nothing is booked. Use this for what is no member’s money, such as a fee.")
    submit_label = _("Set aside")


class LineUndo(LineStep):
    title = _("Undo a transfer’s match")
    operation = operations.undo_line
    form_class = NoteForm
    consequence = _(
        "What it booked is reversed, the member is told the reason, and the transfer waits to be "
        "assigned again."
    )
    submit_label = _("Undo")
    success = _("The transfer is waiting to be assigned.")
    dangerous = True
