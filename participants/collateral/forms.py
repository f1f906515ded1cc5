from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from portal import time
from portal.web.forms import DayField, NumberField


class TransferForm(forms.Form):
    """Money that has arrived at the bank."""

    amount = NumberField(label=_("Amount (EUR)"))
    value_date = DayField(label=_("Value date"), initial=lambda: timezone.localdate(time.now()))
    reference = forms.CharField(
        label=_("Bank reference"),
        max_length=140,
        help_text=_("From the bank statement. Each can be recorded only once."),
    )


class VatRateForm(forms.Form):
    start_date = DayField(label=_("Applies from"))
    rate = NumberField(label=_("Rate (%)"))
