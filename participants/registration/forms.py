from django import forms
from django.utils.translation import gettext_lazy as _

from participants.organisations.forms import DetailsForm
from participants.organisations.models import Organisation
from participants.organisations.roles import Kind
from portal.web.forms import ReasonField


class ApplicationForm(DetailsForm):
    field_order = ["kind"]
    kind = forms.ChoiceField(
        label=_("We apply as"),
        initial=Kind.NETWORK_USER,
        choices=[
            (Kind.NETWORK_USER, _("Network user: we buy capacity")),
            (Kind.SYSTEM_OPERATOR, _("System operator: we sell capacity")),
        ],
    )


class DecisionForm(forms.Form):
    tax_treatment = forms.ChoiceField(
        label=_("Tax treatment"),
        choices=Organisation.TaxTreatment.choices,
        help_text=_("Proposed from the company's country."),
    )
    reason = ReasonField(
        required=False, help_text=_("The applicant reads it. A refusal needs one.")
    )
