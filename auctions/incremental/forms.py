from django import forms
from django.utils.translation import gettext_lazy as _

from auctions.gas.forms import AuctionForm
from auctions.incremental import operations
from auctions.incremental.models import Conditions, Project
from portal.web.forms import ReasonField, plain_form

ConditionsForm = plain_form(Conditions, ["minimum_years", "minimum_quantity"])


class ProjectForm(
    AuctionForm,
    plain_form(Project, operations.SETTINGS, description=forms.Textarea({"rows": 3})),  # type: ignore[misc]
):
    runtime = period_start = period_end = None  # type: ignore[assignment]
    mechanism = forms.ChoiceField(
        label=_("Mechanism"),
        choices=[(each.value, each.label) for each in operations.MECHANISMS],
        help_text=_("Only an open season may use another than the clock."),
    )

    field_order = ["name", "kind", "point", "capacity_type", "mechanism", *operations.SETTINGS[2:]]


class DecisionForm(forms.Form):
    reason = ReasonField(
        required=False, help_text=_("It is published once all operators have said the same.")
    )
