from django import forms
from django.utils.translation import gettext_lazy as _

from interchange.webhooks.models import EventType
from portal.markets.models import Market
from portal.web.forms import WholeNumberField


def _markets() -> list[tuple[str, str]]:
    return list(Market.objects.order_by("name").values_list("code", "name"))


class WebhookForm(forms.Form):
    name = forms.CharField(label=_("Name"))
    url = forms.CharField(
        label=_("Address"),
        widget=forms.URLInput,
        help_text=_("An https address on the public internet. Redirects are not followed."),
    )
    events = forms.MultipleChoiceField(
        label=_("Events"),
        choices=EventType.choices,
        initial=EventType.values,
        widget=forms.CheckboxSelectMultiple,
    )
    markets = forms.MultipleChoiceField(
        label=_("Markets"),
        choices=_markets,
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text=_("Tick none to hear of all markets."),
    )


class WebhookChangeForm(WebhookForm):
    is_active = forms.BooleanField(
        label=_("Switched on"),
        required=False,
        help_text=_("While it is off, no events are collected for it."),
    )


class RotationForm(forms.Form):
    overlap_hours = WholeNumberField(
        label=_("Hours for which the old secret also signs"),
        initial=24,
        help_text=_("Enter 0 if the old secret has leaked."),
    )
