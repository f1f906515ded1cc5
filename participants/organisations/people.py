"""A company's beneficial owners and representatives (CH-IT Art. 8.1(c), (d)), as rows of text."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxLengthValidator, validate_email
from django.utils.translation import gettext_lazy as _
from django_countries import countries

from portal import codes, time
from portal.errors import Fault
from portal.validation import one_line

MAX_ROWS = 20
COLUMNS: dict[str, dict[str, Any]] = {
    "owners": {
        "name": _("Full name"),
        "birth_date": _("Date of birth"),
        "nationality": _("Nationality"),
        "interest": _("Nature and extent of the interest"),
    },
    "representatives": {
        "name": _("Full name"),
        "function": _("Function"),
        "email": _("Email"),
        "phone": _("Telephone"),
    },
}


def _birth_date(text: str) -> str:
    try:
        day = date.fromisoformat(text)
    except ValueError:
        raise ValidationError(_("Give the date as year-month-day, such as 1970-12-31.")) from None
    if not date(1900, 1, 1) <= day <= time.now().date():
        raise ValidationError(_("Give a date between 1900 and today."))
    return day.isoformat()


def read_country(text: str) -> str:
    if text.upper() not in countries.countries:
        raise ValidationError(_("Give a country's two letters, such as LU."))
    return text.upper()


def _email(text: str) -> str:
    validate_email(text)
    return text


_READERS: dict[str, Callable[[str], str]] = {
    "birth_date": _birth_date,
    "nationality": read_country,
    "email": _email,
    "phone": codes.read_phone,
}


def read(name: str, rows: Sequence[Mapping[str, str]]) -> tuple[list[dict[str, str]], list[Fault]]:
    """The rows that are not empty, and their faults at fields such as `owners.0.name`."""
    if len(rows) > MAX_ROWS:
        return [], [Fault(name, _("Name at most %d people.") % MAX_ROWS, "too_many")]
    people, faults = [], []
    for index, typed in enumerate(rows):
        row = {key: one_line(typed.get(key, "")) for key in COLUMNS[name]}
        if not any(row.values()):
            continue
        people.append(row)
        for key, text in row.items():
            try:
                if not text:
                    raise ValidationError(_("This field is required."), code="required")
                MaxLengthValidator(200)(text)
                row[key] = _READERS.get(key, str)(text)
            except ValidationError as error:
                code = "invalid" if text else "required"
                faults.append(Fault(f"{name}.{index}.{key}", error.messages[0], code))
    return people, faults
