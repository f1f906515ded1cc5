from typing import Any

from django import forms
from django.utils.dates import WEEKDAYS
from django.utils.translation import gettext_lazy as _

from portal.web.forms import NumberField, ReasonField, WholeNumberField, plain_form
from trading.orderbook import venues
from trading.orderbook.models import Order, Side, Venue


class TicketForm(forms.Form):
    side = forms.ChoiceField(
        label=_("Side"), choices=Side.choices, initial=Side.BUY, widget=forms.RadioSelect
    )
    quantity = NumberField(label=_("Quantity (MW)"))
    price = NumberField(
        label=_("Price (EUR/MWh)"), widget=forms.TextInput({"class": "num", "autocomplete": "off"})
    )
    type = forms.ChoiceField(label=_("Type"), choices=Order.Type.choices)
    ticket = forms.UUIDField(required=False, widget=forms.HiddenInput)
    expected_left = WholeNumberField(required=False, widget=forms.HiddenInput)


class SigningForm(forms.Form):
    method = forms.CharField(widget=forms.HiddenInput)
    challenge = forms.CharField(required=False, widget=forms.HiddenInput)
    credential = forms.JSONField(required=False, widget=forms.HiddenInput)
    password = forms.CharField(
        label=_("Password"),
        required=False,
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "current-password"}),
    )


class EndForm(forms.Form):
    reason = ReasonField(help_text=_("Every member can read it."))


def _clock() -> forms.TimeInput:
    return forms.TimeInput({"type": "time"}, format="%H:%M")


_Settings: Any = plain_form(Venue, venues.SETTINGS, opens=_clock(), closes=_clock())


class TimetableForm(_Settings):
    weekdays = forms.TypedMultipleChoiceField(
        label=_("Trading days"),
        choices=[(number + 1, name) for number, name in WEEKDAYS.items()],
        coerce=int,
        initial=[1, 2, 3, 4, 5],
        widget=forms.CheckboxSelectMultiple,
    )
