from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from auctions.network import places
from auctions.validation.models import Contract
from participants.organisations.models import Organisation
from portal.web.forms import DayField, ReasonField


class PlacesForm(forms.Form):
    places_label = _("Bidding needs our validation at")

    def __init__(self, *args: Any, operator: Organisation, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["place_keys"] = forms.MultipleChoiceField(
            label=self.places_label,
            choices=[(place.place_key, str(place)) for place in places.places_of(operator)],
            required=False,
            widget=forms.CheckboxSelectMultiple,
        )
        self.order_fields(["whole_network", "place_keys"])


class RequestForm(PlacesForm):
    places_label = _("Places (tick none for the whole network)")
    note = ReasonField(
        label=_("Note"),
        required=False,
        help_text=_("Such as the references of your contracts, and your balancing groups."),
    )


class DecisionForm(PlacesForm):
    places_label = _("Or only these places")
    whole_network = forms.BooleanField(
        label=_("The whole network, with places added later"), required=False
    )
    reason = ReasonField(
        required=False, help_text=_("Needed to refuse or revoke. The network user reads it.")
    )


class ContractForm(forms.Form):
    kind = forms.ChoiceField(label=_("Kind"), choices=Contract.Kind.choices)
    reference = forms.CharField(label=_("Reference"), max_length=100)
    start_date = DayField(label=_("Valid from"))
    end_date = DayField(label=_("Valid until"), required=False, help_text=_("Empty: no end."))


class GroupForm(forms.Form):
    code = forms.CharField(label=_("Code"), help_text=_("Its EIC, or your own identifier."))
    name = forms.CharField(label=_("Name"), max_length=100, required=False)
