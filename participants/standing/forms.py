from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from participants.collateral.forms import GuaranteeField, ReasonForm, TransferForm
from participants.standing import grounds
from participants.standing.grounds import Ground
from portal import time
from portal.web.forms import DayField, NumberField, ReasonField


def _ground(among: dict[Ground, str]) -> forms.ChoiceField:
    return forms.ChoiceField(
        label=_("Ground"), choices=lambda: grounds.choices(among), widget=forms.RadioSelect
    )


class SuspensionForm(ReasonForm):
    ground = _ground(grounds.SUSPENSION)
    remedy_date = DayField(label=_("Remedy by"), required=False, help_text=_("For a minor breach."))

    field_order = ["ground"]


class TerminationForm(ReasonForm):
    ground = _ground(grounds.BY_PLATFORM)
    effective_date = DayField(
        label=_("Takes effect on"),
        required=False,
        help_text=_("Empty: as early as the rules allow."),
    )
    force_majeure_date = DayField(
        label=_("Force majeure since"), required=False, help_text=_("For that ground alone.")
    )
    understood = forms.BooleanField(label=_("I know that a termination in force cannot be undone"))

    field_order = ["ground"]


class OwnNoticeForm(TerminationForm):
    ground = _ground(grounds.BY_MEMBER)


class PostingForm(forms.Form):
    posted_date = DayField(label=_("Sent on"), initial=lambda: timezone.localdate(time.now()))


class PaymentIncidentForm(forms.Form):
    reference = forms.ChoiceField(label=_("Unpaid invoice"))


class CallForm(forms.Form):
    amount = NumberField(label=_("Amount (EUR)"))
    guarantee = GuaranteeField(label=_("Take it from"))


class GuarantorPaymentForm(TransferForm):
    amount = None  # type: ignore[assignment]


class CollateralIncidentForm(ReasonForm):
    amount = NumberField(label=_("Collateral to add (EUR)"))


class CashForm(forms.Form):
    due_date = DayField(label=_("Replace the guarantees by"))


class ForceMajeureForm(forms.Form):
    nature = ReasonField(label=_("Nature of the event"))
    start_date = DayField(label=_("Began on"))
    expected_end_date = DayField(label=_("Probably lasts until"))


class ForceMajeureReportForm(forms.Form):
    text = ReasonField(label=_("Report"))
    expected_end_date = DayField(label=_("Probably lasts until"))
