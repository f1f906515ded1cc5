"""A form for any part of a company's particulars. It only parses: `details.check` judges."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from django import forms
from django.utils.translation import gettext_lazy as _

from participants.organisations import details, people, queries, wording
from participants.organisations.models import country_choices
from portal.documents.uploads import Upload
from portal.web.forms import DateInput

HELP = {
    "email": _("For general notices."),
    "phone": _("With the country code."),
    "eic": _("The 16-character Energy Identification Code."),
    "acer_code": _("As in the European register, CEREMP."),
    "vat_number": _("Or a tax number, where EU VAT does not apply."),
    "taxes": _("Any that invoices and collateral must allow for. Optional."),
    "iban": _("The account to which the platform pays."),
    "financial_email": _("Gets invoices and collateral notices."),
    "commercial_email": _("Gets notices about agreements and rules."),
    "operational_email": _("Gets auction results."),
    "owners.0.name": _("A natural person who owns or controls the company, or else its head."),
    "owners.0.interest": _("Such as “holds most of the shares”."),
}
ROW_TITLES = {"owners": _("Beneficial owner %d"), "representatives": _("Representative %d")}


class Section(NamedTuple):
    title: Any
    fields: list[forms.BoundField]


class ScanField(forms.FileField):
    """Gives an `Upload`."""

    widget = forms.FileInput({"accept": ".pdf,.png,.jpg,.jpeg"})

    def __init__(self, **options: Any) -> None:
        options.setdefault("help_text", _("PDF, PNG or JPEG, up to 5 MB."))
        # An empty file is for the operation to refuse, which still keeps the rest of a draft.
        super().__init__(allow_empty_file=True, **options)

    def clean(self, data: Any, initial: Any = None) -> Upload | None:
        file = super().clean(data, initial)
        return Upload.of(file) if file else None


def _field(name: str, label: Any) -> forms.Field:
    options: dict[str, Any] = {"label": label, "required": False, "help_text": HELP.get(name, "")}
    if name.endswith(("country", "nationality")):
        return forms.ChoiceField(choices=[("", ""), *country_choices()], **options)
    if name == "tax_treatment":
        return forms.ChoiceField(choices=[("", ""), *details.model_field(name).choices], **options)
    if name == "wanted_borders":
        choices = {b.code: f"{b.code} ({b.direction})" for b in queries.borders()}
        return forms.MultipleChoiceField(
            choices=list(choices.items()), widget=forms.CheckboxSelectMultiple, **options
        )
    widget = DateInput if name.endswith("birth_date") else None
    return forms.CharField(max_length=details.MAX_TYPED, widget=widget, **options)


def _contact_topic(name: str) -> str:
    return name.partition("_")[0] if name in details.CONTACTS else ""


class ParticularsForm(forms.Form):
    """A field for each of `names`. A list of people gets its rows, and an empty one."""

    template_name = "participants/organisations/form.html"

    def __init__(self, names: Sequence[str], stated: Mapping[str, Any], **options: Any) -> None:
        super().__init__(**options)
        self._sections: list[tuple[Any, list[str]]] = []
        self._rows: dict[str, int] = {}
        for name in (name for name in names if name in details.PEOPLE):
            self._add_people(name, stated.get(name) or [])
        self._texts = [name for name in names if name not in details.PEOPLE]
        self.initial = {**self.initial, **{name: stated.get(name) for name in self._texts}}
        for _topic, group in groupby(self._texts, _contact_topic):
            self.add("", {name: _field(name, wording.label(name)) for name in group})

    def add(self, title: Any, fields: Mapping[str, forms.Field], *, first: bool = False) -> None:
        if fields:
            self.fields.update(fields)
            self._sections.insert(0 if first else len(self._sections), (title, list(fields)))

    def _add_people(self, name: str, rows: Sequence[Mapping[str, str]]) -> None:
        posted = sum(f"{name}.{index}.name" in self.data for index in range(people.MAX_ROWS))
        self._rows[name] = posted or min(len(rows) + 1, people.MAX_ROWS)
        for index in range(self._rows[name]):
            fields = {}
            for key, label in people.COLUMNS[name].items():
                field = fields[f"{name}.{index}.{key}"] = _field(f"{name}.{index}.{key}", label)
                field.initial = rows[index].get(key) if index < len(rows) else ""
            self.add(ROW_TITLES[name] % (index + 1), fields)

    def sections(self) -> Iterator[Section]:
        for title, names in self._sections:
            yield Section(title, [self[name] for name in names])

    def particulars(self) -> dict[str, Any]:
        """Empty rows between others stay, so that a fault's index finds its row."""
        typed = {name: self.cleaned_data[name] for name in self._texts}
        for name, count in self._rows.items():
            rows = [
                {key: self.cleaned_data[f"{name}.{index}.{key}"] for key in people.COLUMNS[name]}
                for index in range(count)
            ]
            while rows and not any(rows[-1].values()):
                rows.pop()
            typed[name] = rows
        return typed
