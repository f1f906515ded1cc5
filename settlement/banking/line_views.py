"""One transfer of a statement, and the steps that account for it."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from participants.collateral.operations import euros
from participants.collateral.pages import Record, Step
from participants.ledger.views import EntryTable
from participants.organisations.queries import network_users
from portal import formats
from portal.access import Permission
from portal.web.forms import ReasonForm
from settlement.banking import matching, operations, queries
from settlement.payments.queries import payables, receivables

CHOICES = 200  # the most that a form offers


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


class LineSetAside(LineStep):
    title = _("Set a transfer aside")
    operation = operations.set_aside
    form_class = ReasonForm
    consequence = _("Nothing is booked. Use this for what is no member’s money, such as a fee.")
    submit_label = _("Set aside")


class LineUndo(LineStep):
    title = _("Undo a transfer’s match")
    operation = operations.undo_line
    form_class = ReasonForm
    consequence = _(
        "What it booked is reversed, the member is told the reason, and the transfer waits to be "
        "assigned again."
    )
    submit_label = _("Undo")
    success = _("The transfer is waiting to be assigned.")
    dangerous = True
