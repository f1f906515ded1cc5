from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from participants.collateral.models import Modification
from portal import formats, time
from portal.web.forms import DayField, NumberField, ReasonField


class TransferForm(forms.Form):
    """Money that has arrived at the bank."""

    amount = NumberField(label=_("Amount (EUR)"))
    value_date = DayField(label=_("Value date"), initial=lambda: timezone.localdate(time.now()))
    reference = forms.CharField(
        label=_("Bank reference"),
        max_length=140,
        help_text=_("From the bank statement. Each can be recorded only once."),
    )


class DepositForm(TransferForm):
    payer_iban = forms.CharField(
        label=_("Payer’s IBAN"),
        required=False,
        help_text=_("Optional. The account must be in the member’s own name (Art. 18(a))."),
    )


class InterestForm(TransferForm):
    amount = NumberField(label=_("Gross interest (EUR)"))
    tax = NumberField(label=_("Tax withheld (EUR)"), initial="0")
    charges = NumberField(label=_("Bank charges (EUR)"), initial="0")

    field_order = ["amount", "tax", "charges"]


class ReasonForm(forms.Form):
    reason = ReasonField(help_text=_("The other party reads this."))


class GuaranteeField(forms.ModelChoiceField):
    def __init__(self, **options: Any) -> None:
        super().__init__(None, required=False, **options)

    def label_from_instance(self, guarantee: Any) -> str:
        return f"{guarantee}, {formats.money(guarantee.available, guarantee.currency)}"


class ModificationForm(forms.Form):
    kind = forms.ChoiceField(
        label=_("Request"), choices=Modification.Kind.choices, widget=forms.RadioSelect
    )
    amount = NumberField(label=_("Amount (EUR)"))
    guarantee = GuaranteeField(
        label=_("Guarantee"),
        empty_label=_("None"),
        help_text=_("The one to release, or the one that takes the cash’s place."),
    )
