"""How a company's particulars read on pages, in agreements and in notices."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from datetime import date
from typing import Any, NamedTuple

from django.utils.translation import gettext_lazy as _
from django_countries import countries

from participants.organisations import details, people
from portal import codes, formats

GROUPS = (
    (_("Company"), details.COMPANY),
    (_("Bank and tax"), details.BANK_AND_TAX),
    (_("People and borders"), (*details.PEOPLE, "wanted_borders")),
    (_("Contacts"), details.TOPICS),
)
_CODES = ("eic", "acer_code", "vat_number", "iban")


class Fact(NamedTuple):
    label: str
    lines: list[str]
    is_code: bool


def label(field: str) -> str:
    """Of a particular, or of a person's, such as `owners.0.name`."""
    name, *place = field.split(".")
    text = str(details.model_field(name).verbose_name)
    return f"{text}, {int(place[0]) + 1}: {people.COLUMNS[name][place[1]]}" if place else text


def lines(name: str, value: Any) -> list[str]:
    if not value:
        return []
    if name in details.PEOPLE:
        rows = ([_text(key, row.get(key, "")) for key in people.COLUMNS[name]] for row in value)
        return [" · ".join(filter(None, row)) for row in rows if any(row)]
    return [", ".join(value) if name == "wanted_borders" else _text(name, value)]


def _text(name: str, text: str) -> str:
    """A draft's text may be anything, and then shows as it was typed."""
    if name in ("country", "nationality"):
        return str(countries.name(text) or text)
    if name == "iban":
        return codes.spaced_iban(text)
    if name == "tax_treatment":
        return str(dict(details.model_field(name).choices).get(text, text))
    if name == "birth_date":
        with suppress(ValueError):
            return _("born %s") % formats.day(date.fromisoformat(text))
    return text


def groups(
    stated: Mapping[str, Any], *, without: Collection[str] = ()
) -> list[tuple[Any, list[Fact]]]:
    """Headings with their facts. What is not stated is left out."""
    found = [
        (title, [f for name in names if name not in without and (f := _fact(name, stated)).lines])
        for title, names in GROUPS
    ]
    return [(title, facts) for title, facts in found if facts]


def _fact(name: str, stated: Mapping[str, Any]) -> Fact:
    if name in details.TOPICS:
        parts = [stated.get(f"{name}_{part}") for part in ("name", "email", "phone")]
        return Fact(label(f"{name}_name"), list(filter(None, parts)), False)
    return Fact(label(name), lines(name, stated.get(name)), name in _CODES)
