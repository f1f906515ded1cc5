from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from participants.guarantees import ratings
from participants.guarantees.checks import Check
from participants.guarantees.models import Guarantee, PlatformBank
from participants.guarantees.operations import TEXTS
from portal import time
from portal.web.forms import DayField, NumberField, ReasonField, WallClockField, plain_form

PlatformBankForm = plain_form(PlatformBank, ["name", "address", "bic"])


class GuaranteeForm(plain_form(Guarantee, [*TEXTS, *ratings.SCALES])):  # type: ignore[misc]
    amount = NumberField(label=_("Maximum amount (EUR)"))
    valid_until = DayField(
        label=_("Valid until"), help_text=_("At least 30 days after the month of delivery.")
    )
    document = forms.FileField(
        label=_("The guarantee"),
        help_text=_("The signed PDF, a scan, or the SWIFT message’s copy."),
    )
    bank_bic = forms.CharField(label=_("BIC"), max_length=20)
    group_name = forms.CharField(
        label=_("Financial group"),
        required=False,
        max_length=200,
        help_text=_("Only if the ratings are the group’s, not the bank’s own."),
    )
    parent_guarantee = forms.FileField(label=_("The group’s parent guarantee"), required=False)
    not_affiliated = forms.BooleanField(
        label=_("The bank is not an affiliate of our company"), required=False
    )


class OriginalForm(forms.Form):
    received_at = WallClockField(
        label=_("Arrived at"), initial=lambda: timezone.localtime(time.now()).replace(tzinfo=None)
    )


class AcceptanceForm(forms.Form):
    confirmed = forms.MultipleChoiceField(
        label=_("I have read the guarantee, and confirm"),
        choices=Check.choices,
        widget=forms.CheckboxSelectMultiple,
        required=False,
    )


class RatingsForm(plain_form(Guarantee, list(ratings.SCALES))):  # type: ignore[misc]
    changed_date = DayField(label=_("Changed on"), initial=lambda: timezone.localdate(time.now()))


class FloorForm(forms.Form):
    rating = forms.ChoiceField(
        label=_("Lowest rating (S&P, Fitch)"), choices=[(r, r) for r in ratings.LOWER_FLOORS]
    )
    until_date = DayField(label=_("Until"))
    reason = ReasonField()
