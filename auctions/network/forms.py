from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from auctions.network import queries
from auctions.network.models import Border
from portal.web.forms import plain_form

FIELDS = ["market", "code", "from_name", "from_eic", "to_name", "to_eic"]


class OperatorsForm(forms.Form):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["operators"] = forms.ModelMultipleChoiceField(
            queries.system_operators(),
            label=_("Who may sell here"),
            required=False,
            widget=forms.CheckboxSelectMultiple,
            help_text=_("Approved system operators are listed."),
        )


OwnBorderForm = plain_form(Border, FIELDS)


class BorderForm(OperatorsForm, OwnBorderForm):  # type: ignore[misc,valid-type]
    pass


class SubsetForm(plain_form(Border, ["code", "interconnectors"])):  # type: ignore[misc]
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["code"].help_text = _("The line, then the direction, such as IF1-FR-GB.")
