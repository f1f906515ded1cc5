from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from auctions.gas.models import Runtime
from auctions.lifecycle.models import Auction
from participants.organisations.models import Organisation
from portal import formats
from portal.web.forms import WholeNumberField, plain_form
from trading.conversion import queries
from trading.conversion.models import PRODUCT_LISTS, ChangePolicy
from trading.secondary.views.forms import PartyForm


class RequestForm(PartyForm):
    own_contract = forms.ChoiceField(label=_("Earlier contract"), required=False)
    other_contract = forms.CharField(
        label=_("Contract ID"),
        required=False,
        max_length=60,
        help_text=_("Of an earlier contract that was not made on this portal."),
    )
    operator = forms.TypedChoiceField(label=_("Its operator"), required=False, empty_value=None)
    quantity = WholeNumberField(label=_("Capacity"))
    field_order = ["own_contract", "other_contract", "operator", "quantity"]

    def __init__(
        self, *args: Any, organisation: Organisation, kind: str, auction: Auction, **kwargs: Any
    ) -> None:
        super().__init__(*args, organisation=organisation, sells=False, **kwargs)
        own = [
            (d.number(0), f"{d.number(0)} · {terms.operator.name} · {terms.quality} · {size}")
            for d in queries.fitting_contracts(organisation, kind, auction)
            for terms, size in [(d.statements[0], f"{formats.number(d.quantity)} {auction.unit}")]
        ]
        self.offer("own_contract", [*own, ("", _("Another, named below"))] if own else [])
        by_eic = {each.eic: each for each in auction.gas.operators}
        self.fields["operator"].coerce = by_eic.__getitem__  # type: ignore[attr-defined]
        self.offer("operator", [("", "–"), *by_eic.items()] if len(by_eic) > 1 else [])
        self.fields["quantity"].help_text = _("In %s.") % auction.unit
        self.order_fields(self.field_order)

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        own, other = data.pop("own_contract", ""), data.pop("other_contract", "")
        if own and other:
            self.add_error("other_contract", _("Choose a contract above or name one, not both."))
        return data | {"contract": own or other}


class PolicyForm(plain_form(ChangePolicy, ["notification_hours"])):  # type: ignore[misc]
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in PRODUCT_LISTS:
            self.fields[name] = forms.MultipleChoiceField(
                label=ChangePolicy._meta.get_field(name).verbose_name,  # type: ignore[union-attr]
                choices=Runtime.choices,
                required=False,
                widget=forms.CheckboxSelectMultiple,
            )
        self.order_fields(PRODUCT_LISTS[:2])
