"""Form fields and rendering that the pages share."""

from collections.abc import Callable, Sequence
from datetime import UTC, date, datetime
from decimal import Decimal
from typing import Any, cast
from zoneinfo import ZoneInfo

from django import forms
from django.db import models
from django.forms.renderers import TemplatesSetting
from django.http import Http404
from django.utils.translation import gettext_lazy as _

from portal import formats, periods
from portal.errors import Invalid, Refusal
from portal.spreadsheets.grid import CellError
from portal.spreadsheets.numbers import read_decimal, read_integer


class Renderer(TemplatesSetting):
    form_template_name = "portal/web/form.html"
    field_template_name = "portal/web/field.html"


class DateInput(forms.DateInput):
    input_type = "date"

    def __init__(self, attrs: dict[str, Any] | None = None) -> None:
        super().__init__(attrs, format="%Y-%m-%d")


class DayField(forms.DateField):
    widget = DateInput

    def __init__(self, **options: Any) -> None:
        super().__init__(input_formats=["%Y-%m-%d"], **options)

    def validate(self, value: date | None) -> None:
        super().validate(value)
        if value and not 2000 <= value.year <= 2200:
            raise forms.ValidationError(_("Enter a date between the years 2000 and 2200."))


def day_or_404(text: str) -> date:
    """The day that a part of an address names."""
    try:
        return cast(date, DayField().clean(text))
    except forms.ValidationError:
        raise Http404 from None


class WallClockField(forms.Field):
    """A date and time without a zone. `in_zone` makes it an instant."""

    widget = forms.DateTimeInput({"type": "datetime-local"}, format="%Y-%m-%dT%H:%M")

    def to_python(self, value: Any) -> datetime | None:
        if value in self.empty_values:
            return None
        try:
            local = datetime.fromisoformat(value)
        except ValueError:
            raise forms.ValidationError(_("Enter a date and a time.")) from None
        if local.tzinfo or not 2000 <= local.year <= 2200:
            raise forms.ValidationError(_("Enter a local time between the years 2000 and 2200."))
        return local


def in_zone(wall_clock: datetime, zone: ZoneInfo, *, field: str, name: str = "") -> datetime:
    """The instant of a local time. `name`, such as CEST, picks one of a repeated hour."""
    local = wall_clock.replace(tzinfo=zone)
    if periods.is_skipped(local):
        raise Invalid.at(field, _("The clocks skip %s on that day.") % f"{local:%H:%M}")
    readings = {local.replace(fold=fold).tzname(): local.replace(fold=fold) for fold in (1, 0)}
    if name.upper() in readings:
        return readings[name.upper()].astimezone(UTC)
    if name or len(readings) > 1:
        options = " / ".join(f"{local:%H:%M} {reading}" for reading in sorted(map(str, readings)))
        raise Invalid.at(field, _("That time is unclear on this day. It can be: %s.") % options)
    return local.astimezone(UTC)


class NumberField(forms.Field):
    """A decimal as people type it, with a point or a comma. `1,250` is refused as ambiguous."""

    widget = forms.TextInput({"inputmode": "decimal", "class": "num", "autocomplete": "off"})

    def prepare_value(self, value: Any) -> Any:
        return None if value is None else formats.typed(value)

    def to_python(self, value: Any) -> Decimal | None:
        return _read(read_decimal, value)


class WholeNumberField(forms.IntegerField):
    """Django's own would read `1.000` as 1, and a browser's number box may drop a comma."""

    widget = forms.TextInput({"inputmode": "numeric", "class": "num", "autocomplete": "off"})

    def to_python(self, value: Any) -> int | None:
        return _read(read_integer, value)


def _read(reader: Callable[[Any], Any], value: Any) -> Any:
    if value is None or not str(value).strip():
        return None
    try:
        return reader(value)
    except CellError as error:
        raise forms.ValidationError(str(error)) from None


class _ModelDecimalField(NumberField, forms.DecimalField):  # type: ignore[misc]
    """With the digits and places of its column."""


def _form_field(field: Any, **options: Any) -> forms.Field | None:
    if isinstance(field, models.DecimalField):
        options["form_class"] = _ModelDecimalField
    elif isinstance(field, models.IntegerField):
        options["form_class"] = WholeNumberField
    return field.formfield(**options)


class ReasonField(forms.CharField):
    widget = forms.Textarea({"rows": 3})

    def __init__(self, **options: Any) -> None:
        super().__init__(**{"label": _("Reason"), "max_length": 2000, **options})


class ReasonForm(forms.Form):
    reason = ReasonField()


def plain_form(model: Any, fields: Sequence[str], **widgets: Any) -> Any:
    """A form with a model's fields that only parses them. The operation checks and saves."""
    parsed = forms.fields_for_model(
        model, list(fields), widgets=widgets, formfield_callback=_form_field
    )
    return type(f"{model.__name__}Form", (forms.Form,), parsed)


def show_refusal(form: forms.BaseForm, refusal: Refusal) -> None:
    if not refusal.faults:
        form.add_error(None, refusal.message)
    for fault in refusal.faults:
        form.add_error(fault.field if fault.field in form.fields else None, fault.message)
