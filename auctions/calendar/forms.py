from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from auctions.calendar.models import Product
from auctions.calendar.operations import SETTINGS
from auctions.lifecycle.models import ALL_HORIZONS
from auctions.lifecycle.queries import border_choices, point_choices
from portal.web.forms import DayField, plain_form

_CLOCKS = ("delivery_from", "delivery_until", "opens_time", "closes_time")
_WIDGETS = {name: forms.TimeInput({"type": "time"}, "%H:%M") for name in _CLOCKS}


class ProductForm(plain_form(Product, SETTINGS, **_WIDGETS)):  # type: ignore[misc]
    first_date = DayField(label=_("First delivery day"), required=False)
    last_date = DayField(
        label=_("Last delivery day"), required=False, help_text=_("Empty: it runs until stopped.")
    )


class CalendarFilters(forms.Form):
    border = forms.ChoiceField(
        label=_("Border"), required=False, choices=lambda: [("", _("Any")), *border_choices()]
    )
    point = forms.ChoiceField(
        label=_("Point"), required=False, choices=lambda: [("", _("Any")), *point_choices()]
    )
    horizon = forms.ChoiceField(
        label=_("Horizon"), required=False, choices=[("", _("Any")), *ALL_HORIZONS]
    )
    month = forms.DateField(
        label=_("Month"),
        required=False,
        input_formats=["%Y-%m"],
        widget=forms.DateInput({"type": "month"}, "%Y-%m"),
    )

    def clean_month(self) -> Any:
        month = self.cleaned_data["month"]
        DayField(required=False).validate(month)
        return month
